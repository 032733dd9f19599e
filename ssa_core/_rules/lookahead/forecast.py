"""A forecast of the next steps of the orthonormal Arnoldi recurrence, from the last ones.

G = R H R⁻¹ is the Hessenberg matrix of the basis Q with orthonormal sketches. It belongs to A, b
and S alone: no selection changes it.
"""

from dataclasses import dataclass

import numpy as np

from ssa_core._kernels.lookahead import repeat_periods, whitened_diagonals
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
