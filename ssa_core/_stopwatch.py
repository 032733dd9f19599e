"""Where a run's time goes."""

from time import perf_counter as clock

PHASES = ("product", "sketch", "selection", "update")


class Stopwatch:
    """Adds the time since the last lap to a phase. Processor clocks tick too slowly for this."""

    def __init__(self) -> None:
        self.seconds = dict.fromkeys(PHASES, 0.0)
        self.resume()

    def resume(self) -> None:
        self._last = clock()

    def lap(self, phase: str) -> None:
        now = clock()
        self.seconds[phase] += now - self._last
        self._last = now
