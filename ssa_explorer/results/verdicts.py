"""How one method fared beside a yardstick, judged by the smallest residual so far at each step."""

import enum
from dataclasses import dataclass

import numpy as np

from ssa_core import Trace

DIGIT = 10
_CLOSE = 2  # a sketch of the usual size costs less than this factor
_SHORTEST_STALL = 10


class Pace(enum.Enum):
    KEPT_UP = enum.auto()  # never more than a digit behind
    CAUGHT_UP = enum.auto()  # more than a digit behind from `step`, but not at its end
    SLOWED = enum.auto()  # ends more than a digit behind, and was last close before `step`
    STALLED = enum.auto()  # ends more than a digit behind, and did not halve after `step`


@dataclass(frozen=True)
class Verdict:
    pace: Pace
    step: int = 0

    @property
    def is_behind(self) -> bool:
        return self.pace in (Pace.SLOWED, Pace.STALLED)


def best_so_far(trace: Trace, floor: float) -> np.ndarray:
    """Values above 1 are all as bad, and those below the floor all as good."""
    return np.maximum(np.fmin.accumulate(np.fmin(trace.residual, 1)), floor)


def judge(trace: Trace, yardstick: Trace, floor: float) -> Verdict:
    """Over the method's own steps. A yardstick that stopped earlier keeps its last value.

    A method that has reached the floor is not behind, however low the yardstick goes.
    """
    own, steps = best_so_far(trace, floor), trace.steps
    other = best_so_far(yardstick, 0)[np.minimum(np.arange(steps), yardstick.steps - 1)]
    is_behind = (own > DIGIT * other) & (own > floor)
    if not is_behind.any():
        return Verdict(Pace.KEPT_UP)
    if not is_behind[-1]:
        return Verdict(Pace.CAUGHT_UP, int(is_behind.argmax()) + 1)
    step = _last_gain(own)
    had_more_to_give = other[step - 1] >= DIGIT * other[-1]
    if steps - step >= _SHORTEST_STALL and (
        had_more_to_give or (other[-1] <= floor and 5 * (steps - step) >= steps)
    ):
        return Verdict(Pace.STALLED, step)
    return Verdict(Pace.SLOWED, int(np.flatnonzero(own <= _CLOSE * other).max(initial=-1)) + 2)


def levelled_off(trace: Trace, floor: float) -> int:
    """The step after which it did not halve, if that leaves a third of its steps; otherwise 0."""
    own = best_so_far(trace, floor)
    step = _last_gain(own)
    is_long = trace.steps - step >= max(_SHORTEST_STALL, trace.steps / 3)
    return step if is_long and own[-1] > floor else 0


def _last_gain(best: np.ndarray) -> int:
    return int((best <= _CLOSE * best[-1]).argmax()) + 1
