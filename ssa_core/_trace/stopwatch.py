"""Where a run's time goes."""

import sys
import time
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from ssa_core._arguments import Operator
from ssa_core._kernels.vectors import Array
from ssa_core._process.options import Options
from ssa_core._process.process import Process
from ssa_core._process.work import Work

PHASES = ("product", "sketch", "selection", "update")
_PHASE_OF = {"multiply": "product", "sketch": "sketch"}  # all other long work is the update

# A thread's own time leaves out what shares its core, but on Windows it ticks only every 16 ms.
clock = time.perf_counter if sys.platform == "win32" else time.thread_time


class TimedProcess(Process):
    """Adds to `seconds` by phase. Whatever touches no long vector counts as selection."""

    def __init__(self, A: Operator, b: Array, m: int, options: Options) -> None:
        self.seconds = dict.fromkeys(PHASES, 0.0)
        super().__init__(A, b, m, options, self._timed)
        self.seconds["selection"] = 0.0

    def step(self) -> bool:
        started = clock()
        took_step = super().step()
        self.seconds["selection"] += clock() - started
        return took_step

    def _timed(self, work: Work) -> Work:
        return Work(
            *(
                _timed(getattr(work, one.name), self.seconds, _PHASE_OF.get(one.name, "update"))
                for one in fields(work)
            )
        )


def _timed(function: Callable[..., Any], seconds: dict[str, float], phase: str) -> Any:
    def timed(*arguments: Any) -> Any:
        started = clock()
        result = function(*arguments)
        spent = clock() - started
        seconds[phase] += spent
        seconds["selection"] -= spent
        return result

    return timed
