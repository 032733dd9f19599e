"""One cycle of sGMRES for several right-hand sides at once."""

import numpy as np
from scipy.linalg import solve_triangular

from ssa_core._dense.growing_fit import GrowingFit
from ssa_core._kernels.vectors import Array, combine
from ssa_core._process.process import Process
from ssa_core._stop import Stop


class BlockCycle:
    """Minimises ‖S(b − A V y)‖ for each column b of the start, over the one basis."""

    def __init__(self, process: Process) -> None:
        self._process, self._F = process, (F := process.F)
        self.steps, self.stop = 0, self._ended()
        self._fit = GrowingFit(np.array([F.image(j) for j in range(-F.p, 0)]), F.m)
        self._fitted: list[int] = []  # a singular A maps some vectors into the span of the others

    @property
    def estimates(self) -> list[float]:
        return self._fit.residual_norms

    def step(self) -> bool:
        F, size = self._F, self._F.size
        took_step = not self.stop and self._process.step()
        self.stop = self._ended()
        if not took_step or F.has_lost_sketch:
            return False
        if self._fit.add(F.image(self.steps), may_skip=F.size == size):
            self._fitted.append(self.steps)
        self.steps += 1
        return True

    @np.errstate(all="ignore")
    def solutions(self) -> Array:
        """One x a row."""
        Y = np.zeros((self.steps, self._F.p), self._F.dtype)
        if self._fitted:
            Y[self._fitted] = solve_triangular(self._fit.qr.R, self._fit.t, check_finite=False)
        return combine(self._F.rows, Y.T)

    def _ended(self) -> Stop | None:
        return Stop.SKETCH_LOST_VECTOR if self._F.has_lost_sketch else self._process.stop
