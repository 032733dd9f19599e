"""Where a run's time goes."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ssa_core._arguments import Operator
from ssa_core._kernels.vectors import Array
from ssa_core._process.options import BasisOptions
from ssa_core._process.process import Process
from ssa_core._process.work import Work

PHASES = ("product", "sketch", "selection", "update")
_PHASE_OF = {
    "multiply": "product",
    "sketch": "sketch",
    "norm": "update",
    "inner": "update",
    "subtract": "update",
    "divide": "update",
}

# A thread's own time leaves out what shares its core, but on Windows it ticks only every 16 ms.
clock = time.perf_counter if sys.platform == "win32" else time.thread_time


class TimedProcess(Process):
    """Adds to `seconds` by phase. Work on small matrices goes to the phase that needs them."""

    def __init__(self, A: Operator, b: Array, m: int, options: BasisOptions) -> None:
        self.seconds = dict.fromkeys(PHASES, 0.0)
        if options.method.selects:
            self._rest = "selection"
        else:
            self._rest = "sketch" if options.method.uses_sketch else "update"
        super().__init__(A, b, m, options, self._timed)

    def step(self) -> bool:
        started = clock() - sum(self.seconds.values())
        took_step = super().step()
        self.seconds[self._rest] += clock() - sum(self.seconds.values()) - started
        return took_step

    def _timed(self, work: Work) -> Work:
        timed = {
            name: partial(_timed, getattr(work, name), self.seconds, phase)
            for name, phase in _PHASE_OF.items()
            if phase != self._rest
        }
        return replace(work, **timed)


def _timed(function: Callable[..., Any], seconds: dict[str, float], phase: str, *given: Any) -> Any:
    started = clock()
    result = function(*given)
    seconds[phase] += clock() - started
    return result
