"""The true residual ‖b − A x‖ after every step of a cycle."""

import numpy as np

from ssa_core._arguments import Operator
from ssa_core._kernels.vectors import Array, combine, norm
from ssa_core._tasks.cycle import Cycle

_ACCURACY = 1e-7
_SPOT_CHECK = 1e-6


@np.errstate(all="ignore")
def true_residuals(A: Operator, b: Array, cycle: Cycle, R: Array) -> Array:
    """R is the exact triangular factor of the basis, its newest vector included.

    Since A V = V H, the residual is V (β e₁ − H y), whose norm is that of R (β e₁ − H y). That
    needs no long vector, and is used where rounding cannot spoil it. The other steps, near
    convergence or with a singular basis, form x and multiply it by A.
    """
    F, Y, scale = cycle.F, cycle.all_coefficients(), norm(b)
    if not len(Y):
        return np.empty(0)
    H = F.H[: len(R), : len(Y)]
    small = -H @ Y
    small[0] += F.beta
    norms = scale * np.linalg.norm(R @ small / scale, axis=0)
    rounding = (
        F.precision.eps * np.abs(R).max() * np.abs(H).sum(axis=0).max() * np.abs(Y).sum(axis=0)
    )
    is_safe = rounding < _ACCURACY * norms
    if is_safe.any():
        # An inexact operator, such as an unstable preconditioner, breaks A V = V H.
        riskiest = np.nanargmax(np.where(is_safe, rounding / norms, -1), keepdims=True)
        checked = _by_products(A, b, F.rows, Y, riskiest)
        is_safe &= abs(checked / norms[riskiest] - 1) < _SPOT_CHECK
    others = np.flatnonzero(~is_safe)
    width = min(max(len(Y) // 7, 1), 64)  # a block stays a seventh of the basis
    for first in range(0, len(others), width):
        steps = others[first : first + width]
        norms[steps] = _by_products(A, b, F.rows, Y, steps)
    return np.where(np.isnan(norms), np.inf, norms)


def _by_products(A: Operator, b: Array, rows: Array, Y: Array, steps: np.ndarray) -> list[float]:
    used = steps[-1] + 1
    return [norm(b - A.apply(x)) for x in combine(rows, Y[:used, steps].T)]
