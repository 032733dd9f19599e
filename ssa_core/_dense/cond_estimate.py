"""A running estimate of cond(R) for a growing triangular R, at O(j²) a column."""

import math

import numpy as np

from ssa_core._dense.updated_qr import UpdatedQR
from ssa_core._kernels.vectors import Array, inner, norm

_REFINE_EVERY = 4
_BEYOND_MEANING = 1e50


class CondEstimate:
    """Incremental norm estimation for R and R⁻¹, sharpened by power steps.

    For each matrix M it keeps u = M x for a unit x, so ‖u‖ is a lower bound on ‖M‖.
    The value depends on R alone, not on how often it is asked for.
    """

    def __init__(self, qr: UpdatedQR, capacity: int) -> None:
        self._qr = qr
        self._seen = 0
        self._value = 1.0
        self._images = np.zeros((2, capacity), qr.R.dtype)

    def value(self) -> float:
        while self._seen < self._qr.size and self._value < _BEYOND_MEANING:
            self._take_column()
        return self._value

    def _take_column(self) -> None:
        j = self._seen = self._seen + 1
        qr = self._qr
        R = qr.R[:j, :j]
        forward, backward = self._images[:, :j]
        last_axis = np.zeros(j, R.dtype)
        last_axis[-1] = 1
        norms = _extend(forward, R[:, -1]), _extend(backward, qr.solve(last_axis))
        if j % _REFINE_EVERY == 0:
            x = inner(R.T, forward)
            forward[:] = R @ (x / norm(x))
            x = qr.solve(backward, adjoint=True)
            backward[:] = qr.solve(x / norm(x))
            norms = norm(forward), norm(backward)
        self._value = max(self._value, norms[0] * norms[1])


def _extend(u: Array, column: Array) -> float:
    """Replace u by the longest α u + β column with |α|² + |β|² = 1, and return its length."""
    uu, cc = float(np.vdot(u, u).real), float(np.vdot(column, column).real)
    uc = np.vdot(u, column).item()
    largest = (uu + cc) / 2 + math.hypot((uu - cc) / 2, abs(uc))
    alpha, beta = (largest - cc, uc.conjugate()) if uu > cc else (uc, largest - uu)
    if length := math.hypot(abs(alpha), abs(beta)):
        u *= alpha / length
        u += beta / length * column
    return math.sqrt(largest)
