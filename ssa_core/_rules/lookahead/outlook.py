"""What a choice of h does to the coming columns of R⁻¹, as a least-squares problem.

The columns x of R⁻¹ obey the recurrence of Q with H in the place of A. Scaled by −ρ and cut to
j entries, they are y₀ = d = c − h and yₜ₊₁ = ((H − σₜ) yₜ − βₜ yₜ₋₁) / γₜ − uₜ, where h is the
last column of H. The sparse corrections uₜ stand for what later steps will remove.
"""

import numpy as np

from ssa_core._kernels.switch import kernel
from ssa_core._kernels.vectors import Array, Indices
from ssa_core._rules.lookahead.forecast import forecast
from ssa_core._rules.selection import Selection

HORIZON = 3
_MOST_CORRECTIONS = 8  # a step
_DISTRUST = 3.0


class Outlook:
    """The cost ‖R d‖² + w₀² ‖d‖² + Σ wₜ² (‖yₜ‖² + ‖uₜ₋₁‖²) of one step's choice."""

    def __init__(self, step: Selection) -> None:
        self.step = step
        self._future = future = forecast(step, HORIZON)
        j, dtype = len(step.c), step.c.dtype
        self._H = step.H * (1 / step.scale)
        last_axis = np.zeros(j, dtype)
        last_axis[-1] = -step.rho
        self._previous = step.qr.solve(last_axis)  # y₋₁
        # A doubtful shift adds its variance to the cost of d, and discounts the later columns.
        discounts = 1 / (1 + _DISTRUST * future.doubts[1:])
        self._weights = np.sqrt([1, 1 + future.doubts[0], 1, *discounts.cumprod()])

    def gram(self, I: Indices, h: Array, shortlist: Indices, horizon: int) -> Array:
        """The Gram matrix of the cost up to y[horizon], linearised at the choice (I, h).

        Its columns belong to the corrections, the shortlist and the target. Both I and the
        shortlist begin with the newest index, whose unknown is the change from h[0].
        """
        step, future = self.step, self._future
        column = np.zeros_like(step.c)
        column[I] = h
        return linearised_cost(
            step.R, self._H, column, step.c, self._previous, future.shifts, future.couplings,
            future.spreads, self._weights, shortlist, min(len(I) - 1, _MOST_CORRECTIONS), horizon,
        )  # fmt: skip


@kernel
def linearised_cost(
    R: Array, H: Array, h: Array, c: Array, previous: Array, shifts: Array, couplings: Array,
    spreads: Array, weights: Array, shortlist: Indices, each: int, horizon: int,
) -> Array:  # fmt: skip
    """`Outlook.gram`, with h as the last column of H and `each` corrections in a later step."""
    j, first, d = len(c), horizon * each, c - h
    own = np.arange(first, first + len(shortlist))
    Ht = np.empty((j, j), c.dtype)
    Ht[:-1], Ht[-1] = H.T, h
    diagonal = Ht.diagonal().copy()

    # A row for each unknown holds the derivatives of −(R d, y₀, y₁, ..., u); the last row
    # holds their values.
    stacked = (horizon + 2) * j
    M = np.zeros((first + len(shortlist) + 1, stacked + first), c.dtype)
    blocks = [M[:, start : start + j] for start in range(0, stacked, j)]
    blocks[0][first:-1], blocks[0][-1] = R.T[shortlist], R @ d
    blocks[1][own, shortlist], blocks[1][-1] = 1, d
    for t in range(horizon):
        before, Y, after = blocks[t : t + 3]
        Ht.ravel()[:: j + 1] = diagonal - shifts[t]
        if t:
            np.matmul(Y, Ht, out=after)
            after -= couplings[t] * before
        else:
            after[first:-1] = Ht[shortlist]
            after[-1] = d @ Ht - couplings[0] * previous
        after[own, shortlist] -= Y[-1, -1]  # h also enters as the last column of H
        after *= 1 / spreads[t]
        # Removing half of an entry is best if the later columns are left out of account.
        rows = np.arange(t * each, (t + 1) * each)
        entries = np.argpartition(-np.abs(after[-1]), each)[:each]
        after[rows, entries], M[rows, stacked + rows] = 1, -1
        after[-1, entries] = M[-1, stacked + rows] = after[-1, entries] / 2

    weights = weights[: horizon + 2]
    M *= np.concatenate([weights.repeat(j), weights[2:].repeat(each)])
    M[-1] += h[shortlist[1:]] @ M[first + 1 : -1]
    return M.conj() @ M.T
