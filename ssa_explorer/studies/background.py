"""Studies that run in threads of the server, each shared by all who open its link."""

import contextlib
import enum
import logging
import threading
import time
import uuid
from collections.abc import Generator

from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import rules
from ssa_explorer.studies.execution import Download, Execution, LocalWorkers
from ssa_explorer.studies.study import Study
from ssa_explorer.workers.pool import shared_pool

GIVE_UP_SECONDS = 300
MAX_RUNNING = 16
_REMEMBERED = 32


class Phase(enum.Enum):
    READING = enum.auto()  # the cache
    READY = enum.auto()
    RUNNING = enum.auto()
    CANCELLED = enum.auto()
    DONE = enum.auto()


class SharedStudy:
    """A visitor is a watcher's name, which the pool can tell to be present or gone."""

    def __init__(self, study: Study) -> None:
        self.execution, self.download = Execution(study), Download()
        self.phase, self.problem, self.misfits = Phase.READY, "", ""
        self._visitors: set[str] = set()
        self._is_asked_for = False  # someone pressed Start
        self._deadline = 0.0
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None

    @property
    def is_active(self) -> bool:
        return self.phase in (Phase.READING, Phase.RUNNING)

    def join(self, visitor: str, may_start: bool) -> None:
        """A newcomer has the cache read afresh. What needs no download may then start."""
        is_stale = self.execution.is_stale
        with _lock:
            is_new = visitor not in self._visitors
            self._visitors.add(visitor)
            is_unread = is_stale or (is_new and self.phase is not Phase.DONE)
            if is_unread and not self.is_active:
                self._launch(may_start and self.phase is not Phase.CANCELLED)

    def leave(self, visitor: str) -> None:
        """A study that started by itself ends as soon as its last visitor turns to another."""
        with _lock:
            self._visitors.discard(visitor)
            if self.is_active and not self._is_asked_for and not self._has_visitors():
                self._halt(Phase.READY)

    def start(self) -> None:
        """Start, resume, or try the failures again. Only this lets a download begin."""
        with _lock:
            if self.phase is not Phase.RUNNING:
                self._launch(may_start=True, is_asked_for=True)

    def cancel(self) -> None:
        with _lock:
            if self.is_active:
                self._halt(Phase.CANCELLED)

    def wait_for_cache(self, seconds: float) -> None:
        """Lets a page show a small stored study whole, without an empty frame first."""
        with _phase_changed:
            _phase_changed.wait_for(lambda: self.phase is not Phase.READING, seconds)

    def _has_visitors(self) -> bool:
        self._visitors = set(filter(shared_pool().is_present, self._visitors))
        return bool(self._visitors)

    def _halt(self, phase: Phase) -> None:
        self._stop.set()
        self._enter(phase)

    def _enter(self, phase: Phase) -> None:
        self.phase = phase
        _phase_changed.notify_all()

    def _launch(self, may_start: bool, is_asked_for: bool = False) -> None:
        was_cancelled = self.phase is Phase.CANCELLED and not is_asked_for
        self._halt(Phase.READING)
        self._stop, self._is_asked_for, self.problem = threading.Event(), is_asked_for, ""
        self._deadline = time.monotonic() + GIVE_UP_SECONDS
        idle = Phase.CANCELLED if was_cancelled else Phase.READY
        arguments = self._thread, self._stop, may_start, idle
        self._thread = threading.Thread(target=self._work, args=arguments, daemon=True)
        self._thread.start()

    def _work(
        self, earlier: threading.Thread | None, stop: threading.Event, may_start: bool, idle: Phase
    ) -> None:
        if earlier:
            earlier.join()  # it has been told to stop, and only one may write
        try:
            with contextlib.closing(self._steps(stop, may_start)) as steps:
                for _ in steps:
                    if stop.is_set() or self._is_abandoned():
                        break
        except ExplorerError as error:
            self.problem = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A study stopped")
            self.problem = "The study stopped unexpectedly; the server's log says why."
        self.download = self.execution.download()
        with _lock:
            if not stop.is_set():
                self._enter(Phase.DONE if self.execution.ended == self.execution.total else idle)

    def _steps(self, stop: threading.Event, may_start: bool) -> Generator[None, None, None]:
        execution = self.execution
        if self._is_asked_for:
            execution.forget_failures()
        yield from execution.read_stored()
        self.download, self.misfits = execution.download(), execution.misfits()
        with _lock:
            is_allowed = self._is_asked_for or (may_start and not self.download.matrices)
            if stop.is_set() or not is_allowed or execution.ended == execution.total:
                return
            if sum(other.phase is Phase.RUNNING for other in _studies.values()) >= MAX_RUNNING:
                raise ExplorerError(
                    f"The server is busy with {MAX_RUNNING} studies. Try again in a while."
                )
            self._enter(Phase.RUNNING)
        yield from execution.compute(LocalWorkers(f"study:{uuid.uuid4().hex}"))

    def _is_abandoned(self) -> bool:
        with _lock:
            if self._has_visitors():
                self._deadline = time.monotonic() + GIVE_UP_SECONDS
            return time.monotonic() > self._deadline


_lock = threading.RLock()
_phase_changed = threading.Condition(_lock)
_studies: dict[Study, SharedStudy] = {}  # the one opened longest ago comes first


def open_study(study: Study, visitor: str, may_start: bool = True) -> SharedStudy:
    rules.current()  # a newly saved file takes a moment to list, so not under the lock
    with _lock:
        known = _studies.pop(study, None)
        shared = _studies[study] = known or SharedStudy(study)
        shared.join(visitor, may_start)
        idle = [key for key, other in _studies.items() if not other.is_active]
        for key in idle[:-_REMEMBERED]:
            del _studies[key]
        return shared
