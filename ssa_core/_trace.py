"""Run one method and measure everything about it: the explorer's curves."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag, svdvals

from ssa_core import _arguments
from ssa_core._arguments import Operator
from ssa_core._arnoldi import DEFAULT_BUDGET, ArnoldiProcess, K
from ssa_core._conditioning import leading_conditions, triangular_factor
from ssa_core._cycle import RESTART_COND, Cycle, ResidualCheck
from ssa_core._stop import Stop
from ssa_core._stopwatch import PHASES, clock
from ssa_core._true_residuals import true_residuals
from ssa_core._vectors import Array, norm


@dataclass(frozen=True)
class Trace:
    """What `trace` measured. Entry j − 1 of a curve belongs to step j; residuals are over ‖b‖.

    cond, residual: the exact cond(V_j) and the true residual.
    cond_estimate, residual_estimate: their sketched counterparts. They are NaN where
        `truncated` went on after the sketch had lost a vector.
    updates: how many vectors the step projected against.
    seconds: the processor time so far in each of product, sketch, selection and update.
    diagnostic_seconds: the time for everything else, mostly the exact curves.
    restarts: the steps after which a new cycle began. H and R, the triangular factor of V,
        hold one diagonal block for each cycle.
    """

    cond: Array
    cond_estimate: Array
    residual: Array
    residual_estimate: Array
    updates: np.ndarray
    seconds: dict[str, Array]
    diagnostic_seconds: float
    restarts: np.ndarray
    H: Array
    R: Array
    stop: Stop
    note: str

    @property
    def steps(self) -> int:
        return len(self.cond)

    def singular_values(self, j: int) -> Array:
        """The singular values of the basis at step j, largest first."""
        if _arguments.count(j, "j", 0) not in range(1, self.steps + 1):
            raise ValueError(f"j must be a step from 1 to {self.steps}, not {j}.")
        first = int(self.restarts[self.restarts < j].max(initial=0))
        return svdvals(self.R[first:j, first:j])


@dataclass
class Progress:
    """The estimates so far, as `trace` hands them to its callback. Do not change the lists."""

    cond_estimate: list[float] = field(default_factory=list)
    residual_estimate: list[float] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    _process: ArnoldiProcess | None = None

    def singular_values(self) -> Array:
        """The singular values of the current cycle's SV, which estimate those of V."""
        assert self._process
        j, qr = self._process.steps, self._process._qr
        if qr:
            return svdvals(qr.R[:j, :j])
        return np.ones(j if self._process._method == "full" else 0)


def trace(
    A: Any,
    b: ArrayLike,
    m: int,
    *,
    method: str | None = None,
    k: K = 5,
    sketch: Any = "srht",
    s: int | None = None,
    seed: int = 0,
    rtol: float = 0.0,
    max_cond: float = math.inf,
    budget: float = DEFAULT_BUDGET,
    recurrence: bool = False,
    M: Any = None,
    restart: int | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Trace:
    """Take up to m steps of sGMRES, and measure the basis and the residual at each of them.

    The arguments are those of `sgmres`, but by default nothing stops the run early, and:

    budget: the condition number that k="auto" may spend in a cycle.
    M: a preconditioner, applied on the right, so residuals are those of A x = b.
    restart: begin again from the true residual after this many steps, or sooner when cond(SV)
        passes 1e13. A named sketch is drawn anew each time, and s need only exceed `restart`.
    callback: called after every step with the estimates so far.
    """
    started = clock()
    A, b = _arguments.linear_system(A, b, sketch, M=M)
    M = _arguments.preconditioner(M, A)
    m = _arguments.count(m, "m")
    length = m if restart is None else min(m, _arguments.count(restart, "restart"))
    max_cond = _arguments.at_least(max_cond, "max_cond", 1)
    budget = _arguments.at_least(budget, "budget", 1)
    recorder = _Recorder(A.after(M), norm(b), _arguments.at_least(rtol, "rtol", 0), callback)
    x, r = np.zeros_like(b) if restart else None, b
    while True:
        process = ArnoldiProcess(
            recorder.A, r, min(length, m - recorder.steps), method=method, k=k, sketch=sketch,
            s=2 * (length + 1) if s is None and isinstance(sketch, str) else s,
            seed=_arguments.count(seed, "seed", 0) + len(recorder.progress.restarts),
            max_cond=budget if k == "auto" else math.inf, recurrence=recurrence,
        )  # fmt: skip
        cycle, note = Cycle(process), process.note
        stop = recorder.follow(cycle, r, min(max_cond, RESTART_COND) if restart else max_cond)
        over_limit = stop is Stop.MAX_COND and recorder.progress.cond_estimate[-1] > max_cond
        if x is None or over_limit or stop not in (Stop.MAX_STEPS, Stop.MAX_COND):
            break
        if recorder.steps == m:
            stop = Stop.MAX_STEPS
            break
        x += M.apply(cycle.correction()) if M else cycle.correction()
        r = b - A.apply(x)
        if not 0 < norm(r) < math.inf:
            stop = Stop.NOT_FINITE if r.any() else Stop.CONVERGED
            break
        recorder.progress.restarts.append(recorder.steps)
        recorder.progress._process = None
        del process, cycle  # so that two bases are never held at once
    return recorder.result(stop, note, clock() - started)


class _Recorder:
    """Collects the measurements of one cycle after another."""

    def __init__(
        self, A: Operator, b_norm: float, rtol: float, callback: Callable[[Progress], object] | None
    ) -> None:
        self.A, self.progress = A, Progress()
        self._b_norm, self._target, self._callback = b_norm, rtol * b_norm, callback
        self._seconds: list[list[float]] = []
        self._residuals: list[Array] = []
        self._updates: list[int] = []
        self._H: list[Array] = []
        self._R: list[Array] = []

    @property
    def steps(self) -> int:
        return len(self._seconds)

    def follow(self, cycle: Cycle, r: Array, max_cond: float) -> Stop:
        process, progress, check = cycle.process, self.progress, ResidualCheck(self._target)
        progress._process = process
        earlier = self._seconds[-1] if self._seconds else [0.0] * len(PHASES)

        def record(cond: float, estimate: float) -> None:
            progress.cond_estimate.append(cond)
            progress.residual_estimate.append(estimate / self._b_norm)
            spent = process._watch.seconds.values()
            self._seconds.append([a + b for a, b in zip(earlier, spent, strict=True)])
            if self._callback:
                self._callback(progress)

        stop = None
        while not stop:
            cond = process.cond_estimate  # of V_j, before step j adds the next vector
            if not cycle.step():
                break
            record(cond, cycle.estimate)
            is_due = check.is_due(cycle.estimate) or (cycle.stop and self._target > 0)
            if is_due and check.passes(cycle.estimate, norm(r - self.A.apply(cycle.correction()))):
                stop = Stop.CONVERGED
            elif cond > max_cond:
                stop = Stop.MAX_COND
        if cycle.stop is Stop.SKETCH_LOST_VECTOR and max_cond == math.inf:
            # The basis of `truncated` needs no sketch, so it goes on; only x stays as it is.
            for _ in range(process.steps - cycle.steps):
                record(math.nan, math.nan)
            while process.step():
                record(math.nan, math.nan)
        j = process.steps if max_cond == math.inf else cycle.steps
        self._updates += process._updates[:j]
        self._H.append(process._H[: j + 1, :j])
        R = triangular_factor(process.V[:, : j + 1])
        self._R.append(R[:j, :j])
        residuals = np.append(norm(r), true_residuals(self.A, r, cycle, R)) / self._b_norm
        self._residuals.append(np.pad(residuals, (0, j - cycle.steps), mode="edge")[1:])
        return stop or cycle.stop or Stop.MAX_STEPS

    def result(self, stop: Stop, note: str, elapsed: float) -> Trace:
        started = clock()
        H = np.zeros((self.steps + 1, self.steps), self.A.dtype)
        for first, block in zip([0, *self.progress.restarts], self._H, strict=True):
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
            restarts=np.array(self.progress.restarts, int),
            H=H,
            R=block_diag(*self._R),
            stop=stop,
            note=note,
        )
