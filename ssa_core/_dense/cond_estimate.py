"""A running estimate of cond(R) for a growing triangular R, at O(j²) a column."""

import math

import numpy as np

from ssa_core._dense.updated_qr import UpdatedQR, solve_packed
from ssa_core._kernels.switch import kernel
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
            j = self._seen = self._seen + 1
            R, refine = self._qr.R[:j, :j], j % _REFINE_EVERY == 0
            self._value = max(
                self._value, extend_estimate(R, self._qr.packed, self._images, refine)
            )
        return self._value


@kernel
def extend_estimate(R: Array, packed: Array, images: Array, refine: bool) -> float:
    """Let the two images take in the last column of R, and return the product of their norms."""
    forward, backward = images[:, : len(R)]
    last_axis = np.zeros(len(R), R.dtype)
    last_axis[-1] = 1
    estimate = _extend(forward, R[:, -1]) * _extend(backward, solve_packed(packed, last_axis))
    if not refine:
        return estimate
    x = inner(R.T, forward)
    forward[:] = R @ (x / norm(x))
    x = solve_packed(packed, backward, adjoint=True)
    backward[:] = solve_packed(packed, x / norm(x))
    return norm(forward) * norm(backward)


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
