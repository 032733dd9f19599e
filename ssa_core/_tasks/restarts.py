"""The cycles of a restarted solver. Its caller decides how many to run."""

import math
from collections.abc import Callable

from ssa_core._arguments import Operator
from ssa_core._stop import Stop
from ssa_core._tasks.cycle import Cycle, ResidualCheck
from ssa_core._tasks.iterate import Iterate
from ssa_core._tasks.plan import MISLED, WEAK, Plan
from ssa_core._tasks.preconditioning import Preconditioning

# One cycle cannot lower the true residual by more than this.
_CYCLE_ACCURACY = 1e-14
# A cycle that leaves more than this share of the residual has all but stopped.
_STALLED = 0.999
# A rival goes on while this many more cycles like its latest would bring it level.
_CYCLES_TO_CATCH_UP = 20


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
        self._rival: Iterate | None = None
        self.stop = Stop.CONVERGED if iterate.has_converged else None
        if not math.isfinite(iterate.best.norm):
            self.stop = Stop.NOT_FINITE
        elif not self.stop and not iterate.best.norm:
            self.stop = Stop.STAGNATED

    def run_cycle(self, steps_left: int) -> None:
        if self._rival:
            self._run_rival(self._rival, steps_left)
            return
        iterate, plan, before = self._iterate, self._plan, self.norms[-1]
        M = None if self._skips_M else self._M
        right = Preconditioning(self._A, M, plan.is_flexible)
        cycle = self._improve(iterate, right, steps_left)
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
        # Such an M also buys its gains with null vectors, which no later cycle takes out again.
        is_stalled = self.is_last_resort and after > _STALLED * before
        if M is not None and (is_held_up or is_stalled):
            self._rival = iterate.before_growth()
        self.is_last_resort &= not (self._skips_M or self._rival)
        if iterate.has_converged:
            self.stop = Stop.CONVERGED
        elif self.is_last_resort and cycle.stop is Stop.NOT_FINITE and after > WEAK * before:
            self.stop = Stop.NOT_FINITE
        elif not after or (self.is_last_resort and after == before and cycle.steps < steps_left):
            self.stop = Stop.STAGNATED  # the next cycle would only repeat this one

    def _run_rival(self, rival: Iterate, steps_left: int) -> None:
        """A cycle without M from before x grew. The huge x stays until this does as well."""
        iterate, before = self._iterate, rival.best.norm
        cycle = self._improve(rival, Preconditioning(self._A, None, False), steps_left)
        share = rival.best.norm / before
        if iterate.gives_way_to(rival):
            self._skips_M = False
        if not 0 < share <= _STALLED or rival.cost * share**_CYCLES_TO_CATCH_UP > iterate.cost:
            self._rival = None
        self.norms.append(iterate.best.norm)
        self.steps.append(self.steps[-1] + cycle.steps)
        if iterate.has_converged:
            self.stop = Stop.CONVERGED
        elif not iterate.best.norm:
            self.stop = Stop.STAGNATED

    def _improve(self, iterate: Iterate, right: Preconditioning, steps_left: int) -> Cycle:
        cycle = Cycle(self._plan.process(right.operator, iterate.best.r, steps_left))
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
        return cycle
