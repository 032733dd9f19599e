"""Restarted sGMRES that tunes itself. This solver is not from the paper."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssa_core import _arguments
from ssa_core._arguments import Operator
from ssa_core._kernels.vectors import Array, norm
from ssa_core._process.methods import METHODS, MethodName
from ssa_core._process.options import K, Options
from ssa_core._process.process import Process
from ssa_core._sketches import SKETCHES
from ssa_core._stop import Stop
from ssa_core._tasks.cycle import RESTART_COND, Cycle, ResidualCheck

_LONGEST_CYCLE = 300
_KEPT_CORRECTIONS = 5
# Besides the basis: the kept corrections and their images, x, r, the sketch and temporaries.
_OTHER_VECTORS = 2 * _KEPT_CORRECTIONS + 20
# One cycle cannot lower the true residual by more than this.
_CYCLE_ACCURACY = 1e-14
# Shares of the residual that a cycle may leave before it counts as slow, or as too weak.
_SLOW, _WEAK = 0.01, 0.5
# A true residual this far above its estimate means that the sketch or rounding misleads.
_MISLED = 3
# Stagnation: this many cycles together leave more than this share.
_PATIENCE, _STAGNANT = 4, 0.99


@dataclass(frozen=True)
class SolveResult:
    """The best iterate found. `residual_norm` is its true ‖b − A x‖.

    `residual_estimates[j − 1]` is the sketched residual norm after j steps. `residual_norms`
    are true ones, taken at the start and after each cycle: after `residual_steps` steps.
    """

    x: Array
    converged: bool
    stop: Stop
    steps: int
    residual_norm: float
    residual_estimates: Array
    residual_norms: Array
    residual_steps: np.ndarray


def solve(
    A: Any,
    b: ArrayLike,
    x0: ArrayLike | None = None,
    *,
    rtol: float = 1e-8,
    atol: float = 0.0,
    maxiter: int | None = None,
    M: Any = None,
    callback: Callable[[float], object] | None = None,
    restart: int | None = None,
    max_memory: float = 2e9,
    method: MethodName | None = None,
    k: K = 3,
    sketch: str = "countsketch",
    seed: int = 0,
) -> SolveResult:
    """Solve A x = b until the true ‖b − A x‖ ≤ max(rtol ‖b‖, atol).

    maxiter: the most steps, each one product by A (10 N by default, at least 1,000).
        SciPy's `gmres` counts restart cycles instead.
    M: an approximate inverse of A, applied on the right.
    callback: called after each step with the estimated ‖b − A x‖ / ‖b‖.
    restart: the most steps in a cycle (300 by default). A cycle ends sooner if its basis fails.
    max_memory: the bytes that vectors of length N may take. It shortens the cycles.
    method, k, sketch, seed: how the first cycle builds its basis; see `arnoldi`.
    """
    A, b = _arguments.linear_system(A, b, M=M, x0=x0)
    M = _arguments.preconditioner(M, A)
    x = np.zeros_like(b) if x0 is None else _arguments.vector(x0, "x0", A)
    target = max(
        _arguments.at_least(rtol, "rtol", 0) * norm(b), _arguments.at_least(atol, "atol", 0)
    )
    maxiter = max(10 * A.n, 1000) if maxiter is None else _arguments.count(maxiter, "maxiter", 0)
    plan = _Plan(A, restart, max_memory, method, k, sketch, seed)
    iterate = _Iterate(A, b, x if b.any() else b)
    estimates: list[float] = []
    b_norm, norms, steps = norm(b), [iterate.norm], [0]

    def record(estimate: float) -> None:
        estimates.append(estimate)
        if callback:
            callback(estimate / b_norm)

    stop = None if math.isfinite(iterate.norm) else Stop.NOT_FINITE
    while not stop and iterate.norm > target and len(estimates) < maxiter:
        cycle = Cycle(plan.process(A.after(M), iterate.r, maxiter - len(estimates)))
        _run_cycle(cycle, iterate, M, target, record)
        norms.append(iterate.norm)
        steps.append(len(estimates))
        if plan.is_strongest and cycle.stop is Stop.NOT_FINITE and norms[-1] > _WEAK * norms[-2]:
            stop = Stop.NOT_FINITE
        elif plan.is_strongest and _has_stagnated(norms) and len(estimates) < maxiter:
            stop = Stop.STAGNATED
        plan.adapt(cycle, norms[-2], norms[-1])
        del cycle  # so that two bases are never held at once
    converged = iterate.norm <= target
    return SolveResult(
        iterate.x, converged, Stop.CONVERGED if converged else stop or Stop.MAX_STEPS,
        len(estimates), iterate.norm, np.array(estimates), np.array(norms), np.array(steps),
    )  # fmt: skip


def _has_stagnated(norms: list[float]) -> bool:
    # Plain GMRES would only repeat a cycle that changed nothing.
    is_stuck = norms[-1] == norms[-2]
    return is_stuck or (len(norms) > _PATIENCE and norms[-1] > _STAGNANT * norms[-1 - _PATIENCE])


def _run_cycle(
    cycle: Cycle,
    iterate: "_Iterate",
    M: Operator | None,
    target: float,
    record: Callable[[float], None],
) -> None:
    floor = _CYCLE_ACCURACY * iterate.norm
    check = ResidualCheck(target)
    while True:
        if cycle.step():
            record(cycle.expected_residual)
        expected = cycle.expected_residual
        if cycle.stop or expected <= floor or check.is_due(expected):
            correction = cycle.correction()
            if not np.isfinite(correction).all():
                return
            x, r = iterate.trial(M.apply(correction) if M else correction)
            true = norm(r)
            # Far above the estimate, rounding limits this cycle, and only a restart helps.
            is_spent = cycle.stop or expected <= floor or not true <= _MISLED * expected
            if check.passes(expected, true) or is_spent:
                iterate.advance(x, r, target)
                return


class _Plan:
    """How the next cycle builds its basis: cheaply at first, and more carefully when that fails."""

    def __init__(
        self,
        A: Operator,
        restart: int | None,
        max_memory: float,
        method: MethodName | None,
        k: K,
        sketch: str,
        seed: int,
    ) -> None:
        options = Options.checked(method, k, sketch)
        self._method, self._k = options.method, options.k
        self._sketch = _arguments.one_of(sketch, "sketch", SKETCHES)
        self._seed = _arguments.count(seed, "seed", 0)
        # A sketch of 2 m rows would not shorten such small vectors, so GMRES runs to the end.
        is_small = A.n <= 2 * _LONGEST_CYCLE
        default = A.n if is_small else _LONGEST_CYCLE
        length = default if restart is None else _arguments.count(restart, "restart")
        if is_small and restart is None and method is None and self._k:
            self._method = METHODS["full"]
        vector_bytes = A.n * A.dtype.itemsize
        # A dense sketch grows with the cycle too, by two rows a step.
        sketch_bytes = SKETCHES[self._sketch].bytes_needed
        growth = 0 if self.is_strongest else sketch_bytes(A.n, 2) - sketch_bytes(A.n, 0)
        step_bytes, fixed = vector_bytes + growth, _OTHER_VECTORS * vector_bytes + growth
        affordable = (_arguments.at_least(max_memory, "max_memory", 0) - fixed) / step_bytes
        if affordable < 2:
            needed = fixed + 2 * step_bytes
            raise ValueError(
                f"max_memory is too small for N = {A.n}; raise it to {needed} or more."
            )
        self._length = int(min(length, affordable, A.n))

    @property
    def is_strongest(self) -> bool:
        return not self._method.uses_sketch

    def process(self, A: Operator, r: Array, steps_left: int) -> Process:
        self._seed += 1
        s = 2 * (self._length + 1)
        options = Options(self._method, self._k, self._sketch, s, self._seed, RESTART_COND, False)
        return Process(A, r, min(self._length, steps_left), options)

    def adapt(self, cycle: Cycle, before: float, after: float) -> None:
        """Take the true residual norms around a cycle."""
        is_lost = cycle.stop is Stop.SKETCH_LOST_VECTOR
        if self._sketch != "srht" and (is_lost or after > _MISLED * cycle.expected_residual):
            self._sketch = "srht"
        elif cycle.stop is Stop.MAX_COND and self._k and 8 * self._k < self._length:
            self._k *= 2 if after > _SLOW * before else 1
        elif after > _WEAK * before:
            self._method = METHODS[
                "full"
            ]  # the sketch's distortion costs as much as the cycle gains


class _Iterate:
    """The best x so far, with its true residual r.

    A sketched minimiser can be worse than doing nothing. So each cycle's correction joins the
    last few, and the true residual is minimised over them all, which also recovers some of what
    a restart forgets.
    """

    def __init__(self, A: Operator, b: Array, x: Array) -> None:
        self._A, self._b = A, b
        self.x = x
        self.r = b - A.apply(x) if x.any() else b
        self.norm = norm(self.r)
        self._kept: list[tuple[Array, Array]] = []  # d and A d, with the images orthonormal

    def trial(self, correction: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            x = self.x + correction
            return x, self._b - self._A.apply(x)

    def advance(self, x: Array, r: Array, target: float) -> None:
        candidates = [(x, r)]
        if target < norm(r) < math.inf and self._keep(x - self.x, self.r - r):
            weights = [np.vdot(image, self.r) for _, image in self._kept]
            best = sum(weight * d for weight, (d, _) in zip(weights, self._kept, strict=True))
            candidates.append(self.trial(np.asarray(best)))
        for x, r in candidates:
            if (length := norm(r)) < self.norm:
                self.x, self.r, self.norm = x, r, length

    def _keep(self, d: Array, image: Array) -> bool:
        self._kept = self._kept[1 - _KEPT_CORRECTIONS :]
        before = norm(image)
        for earlier_d, earlier_image in self._kept:
            overlap = np.vdot(earlier_image, image)
            d -= overlap * earlier_d
            image -= overlap * earlier_image
        if (length := norm(image)) <= 1e-8 * before:
            return False
        self._kept.append((d / length, image / length))
        return True
