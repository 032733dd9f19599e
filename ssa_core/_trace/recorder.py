"""Collects the measurements of one cycle after another."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy.linalg import block_diag, svdvals

from ssa_core._arguments import Operator
from ssa_core._dense.conditioning import leading_conditions, triangular_factor
from ssa_core._dense.updated_qr import UpdatedQR
from ssa_core._kernels.vectors import Array
from ssa_core._stop import Stop
from ssa_core._trace.results import Progress, Trace
from ssa_core._trace.stopwatch import PHASES, clock
from ssa_core._trace.tasks import TracedTask


class _LatestSketch:
    """All that a Progress keeps alive: neither the basis nor A."""

    qr: UpdatedQR | None = None
    size = 0

    def singular_values(self) -> Array:
        j = self.size
        return svdvals(self.qr.R[:j, :j]) if self.qr else np.ones(j)


class Recorder:
    def __init__(self, A: Operator, callback: Callable[[Progress], object] | None) -> None:
        self.A = A
        self.restarts: list[int] = []
        self._latest = _LatestSketch()
        self.progress = Progress([], [], self.restarts, [], self._latest.singular_values)
        self._callback = callback
        self._seconds: list[list[float]] = []
        self._residuals: list[Array] = []
        self._updates: list[int] = []
        self._H: list[Array] = []
        self._R: list[Array] = []

    @property
    def steps(self) -> int:
        return len(self._seconds)

    def follow(self, task: TracedTask, seconds: Mapping[str, float], max_cond: float) -> Stop:
        process, progress, F = task.process, self.progress, task.process.F
        earlier = self._seconds[-1] if self._seconds else [0.0] * len(PHASES)

        def record(cond: float, estimate: float) -> None:
            self._latest.qr = F.qr
            self._latest.size = 0 if F.has_lost_sketch else F.steps
            progress.cond_estimate.append(cond)
            progress.new_share_estimate.append(F.share_estimate(F.steps - 1))
            progress.residual_estimate.append(estimate)
            self._seconds.append([a + b for a, b in zip(earlier, seconds.values(), strict=True)])
            if self._callback:
                self._callback(progress)

        stop = None
        while not stop:
            cond = F.cond_estimate  # of V_j, before step j adds the next vector
            if not task.step(is_last=cond > max_cond):
                break
            record(cond, task.estimate)
            if task.has_converged():
                stop = Stop.CONVERGED
            elif cond > max_cond:
                stop = Stop.MAX_COND
        if task.stop is Stop.SKETCH_LOST_VECTOR and max_cond == math.inf:
            # The basis of `truncated` needs no sketch, so it goes on; only x stays as it is.
            for _ in range(F.steps - task.steps):
                record(math.nan, math.nan)
            while process.step():
                record(math.nan, math.nan)
        j = F.steps if max_cond == math.inf else task.steps
        self._updates += F.updates[:j]
        self._H.append(F.H[: j + 1, :j])
        R = triangular_factor(F.V[:, : j + 1])
        self._R.append(R[:j, :j])
        self._residuals.append(task.curve(R, j))
        return stop or task.stop or Stop.MAX_STEPS

    def result(self, stop: Stop, note: str, elapsed: float) -> Trace:
        started = clock()
        H = np.zeros((self.steps + 1, self.steps), self.A.dtype)
        for first, block in zip([0, *self.restarts], self._H, strict=True):
            H[first : first + len(block), first : first + block.shape[1]] = block
        cond = np.concatenate([leading_conditions(R) for R in self._R])
        seconds = np.reshape(self._seconds, (self.steps, len(PHASES)))
        return Trace(
            cond=cond,
            cond_estimate=np.array(self.progress.cond_estimate),
            residual=np.concatenate(self._residuals),
            residual_estimate=np.array(self.progress.residual_estimate),
            updates=np.array(self._updates, int),
            seconds=dict(zip(PHASES, seconds.T, strict=True)),
            diagnostic_seconds=elapsed + clock() - started - float(seconds[-1:].sum()),
            restarts=np.array(self.restarts, int),
            H=H,
            R=block_diag(*self._R),
            stop=stop,
            note=note,
            ritz_values=self.progress.ritz_values,
        )
