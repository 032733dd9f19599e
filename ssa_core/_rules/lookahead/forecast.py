"""A forecast of the next steps of the orthonormal Arnoldi recurrence, from the last ones.

G = R H R⁻¹ is the Hessenberg matrix of the basis Q with orthonormal sketches. It belongs to A, b
and S alone: no selection changes it.
"""

from dataclasses import dataclass

import numpy as np

from ssa_core._kernels.switch import kernel
from ssa_core._kernels.vectors import EPS, Array
from ssa_core._rules.selection import Selection

_WINDOW = 48
_FADING = 0.95 ** np.arange(_WINDOW)


@dataclass(frozen=True)
class Forecast:
    """The three central diagonals of the coming columns of G, for the scaled A of a Selection."""

    shifts: Array  # on the diagonal
    spreads: Array  # below it
    couplings: Array  # above it
    doubts: Array  # the variance of each shift, over its squared spread


def forecast(step: Selection, horizon: int) -> Forecast:
    """Suppose that G repeats itself, and average over the periods by how well each one fits."""
    return Forecast(*repeat_periods(*central_diagonals(step), _FADING, horizon))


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


def central_diagonals(step: Selection) -> tuple[Array, Array, Array]:
    """The last entries above, on and below the diagonal of G, read off G R = R H.

    They end in G's column j, for which the product R H is known to be (z, ρ).
    """
    first = max(len(step.R) - _WINDOW, 0)
    R, H = step.R[first:, first:], step.H[first:, first:]
    above, on, below = whitened_diagonals(R, H, step.z[first:], step.rho, step.scale)
    # At the edge of the window, the first entries would need columns from outside it.
    edge = 1 if first else 0
    return above[edge:], on[edge:], np.maximum(below[edge:], EPS)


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
