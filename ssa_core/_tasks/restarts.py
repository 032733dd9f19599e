"""The cycles of a restarted solver. Its caller decides how many to run."""

import math
from collections.abc import Callable

from ssa_core._arguments import Operator
from ssa_core._stop import Stop
from ssa_core._tasks.cycle import Cycle, ResidualCheck, cycle_of
from ssa_core._tasks.iterate import Iterate
from ssa_core._tasks.plan import MISLED, WEAK, Plan
from ssa_core._tasks.preconditioning import Preconditioning

# One cycle cannot lower the true residual by more than this.
_CYCLE_ACCURACY = 1e-14


class Restarts:
    """Improves an iterate. `stop` is None while another cycle may help.

    `norms` are the true residual norms at the start and after each cycle, when `steps` had been
    taken. `is_last_resort` says that the plan had nothing stronger than the latest cycle.
    """

    def __init__(
        self,
        A: Operator,
        M: Operator | None,
        iterate: Iterate,
        plan: Plan,
        on_step: Callable[[Cycle], object],
    ) -> None:
        self._A, self._M, self._iterate, self._plan, self._on_step = A, M, iterate, plan, on_step
        self.norms, self.steps = [iterate.best.norm], [0]
        self.is_last_resort = self._skips_M = False
        self.stop = Stop.CONVERGED if iterate.has_converged else None
        if not math.isfinite(iterate.best.norm):
            self.stop = Stop.NOT_FINITE
        elif not self.stop and not iterate.best.norm:
            self.stop = Stop.STAGNATED

    def run_cycle(self, steps_left: int) -> None:
        iterate, plan, before = self._iterate, self._plan, self.norms[-1]
        M = None if self._skips_M else self._M
        right = Preconditioning(self._A, M, plan.is_flexible)
        cycle = cycle_of(plan.process(right.operator, iterate.best.r, steps_left))
        self._follow(cycle, right)
        after = iterate.best.norm
        self.norms.append(after)
        self.steps.append(self.steps[-1] + cycle.steps)
        if right.has_varied:
            plan.become_flexible()
            self.is_last_resort = False
        else:
            self.is_last_resort = plan.adapt(cycle, before, after, M is not None)
        # A singular A M has other null vectors than its adjoint, even if A has the same, and
        # then GMRES stops short of the least residual.
        is_held_up = self.is_last_resort and iterate.seems_singular and after > WEAK * before
        self._skips_M = is_held_up and M is not None
        self.is_last_resort &= not self._skips_M
        if iterate.has_converged:
            self.stop = Stop.CONVERGED
        elif self.is_last_resort and cycle.stop is Stop.NOT_FINITE and after > WEAK * before:
            self.stop = Stop.NOT_FINITE
        elif not after or (self.is_last_resort and after == before and cycle.steps < steps_left):
            self.stop = Stop.STAGNATED  # the next cycle would only repeat this one

    def _follow(self, cycle: Cycle, right: Preconditioning) -> None:
        iterate = self._iterate
        floor = cycle.F.precision.scale(_CYCLE_ACCURACY) * iterate.best.norm
        check = ResidualCheck(iterate.target)
        while True:
            if cycle.step():
                self._on_step(cycle)
            expected = cycle.expected_residual
            has_ended = cycle.stop or expected <= floor or right.has_varied
            if has_ended or check.is_due(expected):
                point = iterate.trial(right.correction(cycle.F.rows, cycle.coefficients()))
                # Far above the estimate, rounding limits this cycle, and only a restart helps.
                if (
                    has_ended
                    or point.norm > MISLED * expected
                    or check.passes(expected, point.norm)
                ):
                    break
        earlier = (
            (estimate, right.correction(cycle.F.rows, y))
            for estimate, y in cycle.smaller_solutions()
        )
        iterate.advance(point, earlier, is_sketched=not self._plan.is_plain)
