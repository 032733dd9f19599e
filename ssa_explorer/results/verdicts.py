"""How one method fared beside a reference, judged by the smallest residual so far at each step."""

import enum
import itertools
from dataclasses import dataclass

import numpy as np

from ssa_core import Trace

DIGIT = 10
_CLOSE = 2  # a sketch of the usual size costs less than this factor
_LITTLE = 1.25  # a steady, slow fall gains more than this factor
_SHORTEST_STALL = 10


class Pace(enum.Enum):
    KEPT_UP = enum.auto()  # never more than a digit behind
    LAGGED = enum.auto()  # more than a digit behind from `step`, but not at its end
    SLOWED = enum.auto()  # ends more than a digit behind, and was last close before `step`
    STALLED = enum.auto()  # ends more than a digit behind, and did not halve after `step`
    RESTARTED = enum.auto()  # ends so, but was not behind at its first early restart, at `step`
    ROSE = enum.auto()  # ends so, and two digits above its own best, which was at `step`


@dataclass(frozen=True)
class Verdict:
    pace: Pace
    step: int = 0

    @property
    def is_behind(self) -> bool:
        return self.pace not in (Pace.KEPT_UP, Pace.LAGGED)


def best_so_far(trace: Trace, floor: float) -> np.ndarray:
    """Values above 1 are all as bad, and those below the floor all as good."""
    return np.maximum(np.fmin.accumulate(np.fmin(trace.residual, 1)), floor)


def judge(trace: Trace, reference: Trace, floor: float, cycle: int = 0) -> Verdict:
    """Over the method's own steps. A reference that stopped earlier keeps its last value.

    A method that has reached the floor is not behind, however low the reference goes. A restart
    is early if it cuts short a cycle of `cycle` steps, and the reference does not share it.
    """
    own, steps = best_so_far(trace, floor), trace.steps
    other = _over(steps, best_so_far(reference, 0))
    is_behind = (own > DIGIT * other) & (own > floor)
    if not is_behind.any():
        return Verdict(Pace.KEPT_UP)
    if not is_behind[-1]:
        return Verdict(Pace.LAGGED, int(is_behind.argmax()) + 1)
    if has_risen(trace, floor):
        return Verdict(Pace.ROSE, int(np.nanargmin(trace.residual)) + 1)
    for start, end in itertools.pairwise([0, *trace.restarts]):
        if end - start < cycle and end not in reference.restarts and not is_behind[:end].any():
            return Verdict(Pace.RESTARTED, int(end))
    step = _last_gain(own, _CLOSE)
    had_more_to_give = other[step - 1] >= DIGIT * other[-1]
    if steps - step >= _SHORTEST_STALL and (
        had_more_to_give or (other[-1] <= floor and 5 * (steps - step) >= steps)
    ):
        return Verdict(Pace.STALLED, step)
    return Verdict(Pace.SLOWED, int(np.flatnonzero(own <= _CLOSE * other).max(initial=-1)) + 2)


def last_residual(trace: Trace) -> float:
    return float(trace.residual[~np.isnan(trace.residual)][-1])


def has_risen(trace: Trace, floor: float) -> bool:
    return bool(min(last_residual(trace), 1) >= DIGIT**2 * best_so_far(trace, floor)[-1])


def has_slipped(trace: Trace, reference: Trace, floor: float) -> bool:
    """Whether it ends plainly above both its own best and the reference's, if not by much."""
    own, other = (_over(trace.steps, best_so_far(one, floor))[-1] for one in (trace, reference))
    return bool(last_residual(trace) > max(_CLOSE * own, _CLOSE**2 * other, DIGIT * floor))


def was_ever_behind(trace: Trace, reference: Trace, floor: float) -> bool:
    """By the curves themselves, and not by their smallest values so far."""
    other = _over(trace.steps, reference.residual)
    return bool((trace.residual > np.fmax(DIGIT * other, floor))[~np.isnan(other)].any())


def levelled_off(trace: Trace, floor: float) -> int:
    """The step after which it hardly fell, if that leaves a third of its steps; otherwise 0."""
    own = best_so_far(trace, floor)
    step = _last_gain(own, _LITTLE)
    is_long = trace.steps - step >= max(_SHORTEST_STALL, trace.steps / 3)
    return step if is_long and own[-1] > floor else 0


def _over(steps: int, curve: np.ndarray) -> np.ndarray:
    """Cut to so many steps, or continued with its last value."""
    return curve[np.minimum(np.arange(steps), len(curve) - 1)]


def _last_gain(best: np.ndarray, factor: float) -> int:
    return int((best <= factor * best[-1]).argmax()) + 1
