"""What a choice of h does to the coming columns of R⁻¹, as a least-squares problem.

The columns x of R⁻¹ obey the recurrence of Q with H in the place of A. Scaled by −ρ and cut to
j entries, they are y₀ = d = c − h and yₜ₊₁ = ((H − σₜ) yₜ − βₜ yₜ₋₁) / γₜ − uₜ, where h is the
last column of H. The sparse corrections uₜ stand for what later steps will remove.
"""

import numpy as np

from ssa_core._kernels.lookahead import linearised_cost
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
            step.R,
            self._H,
            column,
            step.c,
            self._previous,
            future.shifts,
            future.couplings,
            future.spreads,
            self._weights,
            shortlist,
            min(len(I) - 1, _MOST_CORRECTIONS),
            horizon,
        )
