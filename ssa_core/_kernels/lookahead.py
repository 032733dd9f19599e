"""Kernels of `lookahead`: its forecast, and its linearised cost."""

import numpy as np

from ssa_core._kernels.switch import kernel
from ssa_core._kernels.vectors import EPS, Array, Indices


@kernel
def whitened_diagonals(
    R: Array, H: Array, z: Array, rho: float, scale: float
) -> tuple[Array, Array, Array]:
    r0, r1, r2 = R.diagonal().real, R.diagonal(1), R.diagonal(2)
    h_below, h_on, h_above = (H.diagonal(offset) / scale for offset in (-1, 0, 1))

    below = np.concatenate([h_below.real * r0[1:], [rho]]) / r0
    on = np.concatenate([r0[:-1] * h_on + r1 * h_below, z[-1:]])
    on[1:] -= below[:-1] * r1
    on /= r0
    above = r0[:-2] * h_above + r1[:-1] * h_on[1:] + r2 * h_below[1:]
    above = np.concatenate([above, z[-2:-1]]) - on[:-1] * r1
    above[1:] -= below[:-2] * r2
    above /= r0[1:]
    return above, on, below


@kernel
def repeat_periods(
    above: Array, on: Array, below: Array, fading: Array, horizon: int
) -> tuple[Array, Array, Array, Array]:
    above, on, below = above[::-1], on[::-1], below[::-1]  # newest first
    periods = np.arange(1, len(on))
    fading = fading[: len(periods)]

    # A period fits if the last two columns are like the two that came one period before them.
    now = np.abs(on[1:] - on[0]) ** 2 + 4 * (below[1:] - below[0]) ** 2
    before = np.abs(on[1:] - on[1]) ** 2 + 4 * (below[1:] - below[1]) ** 2
    misfit = now + 0.03 * below[0] ** 2
    misfit[:-1] += 0.6 * before[1:]
    misfit[-1] += 0.6 * before.sum() / len(before)
    # The recurrence divides by the spread, so a period that predicts a small one matters more.
    weights = fading / (misfit**2 * below[:-1])
    weights /= weights.sum()

    ages = periods - 1 - np.arange(horizon)[:, None] % periods
    repeated = on[ages]
    shifts, spreads = repeated @ weights, below[ages] @ weights
    doubts = np.abs(repeated - shifts[:, None]) ** 2 @ weights / spreads**2

    # The entry above the diagonal mirrors the one below it if A is Hermitian, and often nearly
    # does otherwise. Fit their ratio, and shrink it by the share that the fit explains.
    mirrored = fading * below[1:]
    product, square = mirrored @ above, mirrored @ below[1:]
    explained = abs(product) ** 2 / (square * (fading @ np.abs(above) ** 2 + EPS**4))
    couplings = explained * product / square * np.concatenate([below[:1], spreads[:-1]])
    return shifts, spreads, couplings, doubts


@kernel
def linearised_cost(
    R: Array,
    H: Array,
    h: Array,
    c: Array,
    previous: Array,
    shifts: Array,
    couplings: Array,
    spreads: Array,
    weights: Array,
    shortlist: Indices,
    each: int,
    horizon: int,
) -> Array:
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
