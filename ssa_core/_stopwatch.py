"""Where a run's time goes."""

import sys
import time

PHASES = ("product", "sketch", "selection", "update")

# A thread's own time leaves out what shares its core, but on Windows it ticks only every 16 ms.
clock = time.perf_counter if sys.platform == "win32" else time.thread_time


class Stopwatch:
    """Adds the time since the last lap to a phase."""

    def __init__(self) -> None:
        self.seconds = dict.fromkeys(PHASES, 0.0)
        self.resume()

    def resume(self) -> None:
        self._last = clock()

    def lap(self, phase: str) -> None:
        now = clock()
        self.seconds[phase] += now - self._last
        self._last = now
