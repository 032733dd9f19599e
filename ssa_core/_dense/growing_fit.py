"""Least squares by columns that arrive one at a time."""

import numpy as np

from ssa_core._dense.updated_qr import UpdatedQR
from ssa_core._kernels.vectors import EPS, Array, norm


class GrowingFit:
    """Fits each row of `targets`. With the columns as QR, the coefficients solve R y = `t`."""

    def __init__(self, targets: Array, capacity: int) -> None:
        self.qr = UpdatedQR(targets.shape[1], capacity, targets.dtype)
        self._residuals = targets.copy()
        self._t = np.zeros((capacity, len(targets)), targets.dtype)

    @property
    def t(self) -> Array:
        return self._t[: self.qr.size]

    @property
    def residual_norms(self) -> list[float]:
        return [norm(residual) for residual in self._residuals]

    def add(self, column: Array, may_skip: bool) -> bool:
        """With `may_skip`, a column that adds only rounding errors is left out, giving False."""
        z, u, length = self.qr.split(column)
        if may_skip and length <= (len(z) + 1) * EPS * norm(column):
            return False
        # The new diagonal entry may be tiny, but only relative to its column.
        scale = norm(column) or 1.0
        self.qr.append(z, u, length, scale)
        self.qr.rescale_last(scale)
        q = self.qr.last_direction
        overlaps = self._t[len(z)] = self._residuals @ q.conj()
        self._residuals -= overlaps[:, None] * q
        return True
