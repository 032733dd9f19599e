"""The selection after a Krylov–Schur restart."""

import math

import numpy as np

from ssa_core._kernels.dense import largest
from ssa_core._kernels.vectors import norm
from ssa_core._rules.selection import Choice, Selection


class Keeping:
    """Takes all `kept` vectors, and selects as `pinv` does among the later ones.

    Selecting among the kept ones too would multiply the error of A V = V H at every restart.
    A step that would give R⁻¹ a column longer than `limit` takes every vector, and `is_spent`
    then says that the cycle should end.
    """

    def __init__(self, kept: int, limit: float) -> None:
        self._kept, self._limit = np.arange(kept), limit
        self.is_spent = False

    def __call__(self, step: Selection) -> Choice:
        c, p = step.c, len(self._kept)
        I = np.concatenate([self._kept, p + largest(c[p:], min(step.k, len(c) - p))])
        left_out = c.copy()
        left_out[I] = 0
        # This rho has half of its digits, which is enough here and saves a pass over Q.
        rho = math.sqrt(max(1 - norm(step.z) ** 2, 0))
        if math.hypot(norm(left_out), 1) > self._limit * rho:
            self.is_spent, I = True, np.arange(len(c))
        return I, c[I] * step.scale
