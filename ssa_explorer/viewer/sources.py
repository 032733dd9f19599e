"""What one visitor is shown. The page's script sets a source, and the visitor's feed reads it."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

from ssa_explorer.charts.sheet import Report
from ssa_explorer.results import report
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.view import State
from ssa_explorer.runs import rules
from ssa_explorer.runs.link import Scene
from ssa_explorer.studies.background import Phase, SharedStudy
from ssa_explorer.studies.sweeps import GridPoint
from ssa_explorer.viewer import run_sheet, saved, study_sheet
from ssa_explorer.viewer.parts import Part
from ssa_explorer.workers.replay import FrameWatcher, Replay
from ssa_explorer.workers.watch import Watcher

_QUICKEST_SECONDS, _STUDY_SECONDS, _SLOWEST_SECONDS = 0.04, 1.0, 3.0


class Update(NamedTuple):
    parts: list[Part]
    pause: float | None  # until the next may differ; None if only the visitor can change it
    is_busy: bool = False


class Source(Protocol):
    def update(self) -> Update: ...

    def save(self, look: dict[str, str]) -> saved.SavedPage | None:
        """None while numbers that belong in it are still coming."""

    def leave(self) -> None: ...


@dataclass
class _Shown:
    comparison: Comparison
    outline: object  # as the page around the viewer was drawn
    with_estimates: bool
    # Of an ended comparison, until a frame arrives. `replace` does not carry them over.
    ended_parts: list[Part] = field(default_factory=list, init=False)


class RunSource:
    """A visitor's comparison. Any thread may call it."""

    def __init__(self, watcher: Watcher) -> None:
        self._watcher, self._frames = watcher, FrameWatcher(watcher.pool, watcher.name)
        self._lock = threading.RLock()
        self._shown: _Shown | None = None

    @property
    def comparison(self) -> Comparison:
        """The latest, which may be newer than the one that the page was drawn with."""
        with self._lock:
            return self._latest().comparison

    def changes(self, action: str) -> Mapping[str, Any]:
        with self._lock:
            return run_sheet.changes(self.comparison, action) if self._shown else {}

    def show(self, scene: Scene, with_estimates: bool) -> Comparison:
        """A cancelled comparison stays as it is until its runs change."""
        with self._lock:
            comparison = self._shown.comparison if self._shown else None
            if not (comparison and comparison.is_cancelled and comparison.scene == scene):
                comparison = Comparison.of(scene, self._watcher.look)
            self._shown = _Shown(comparison, _outline(comparison), with_estimates)
            return comparison

    def cancel(self) -> None:
        """Stop the workers, and leave on screen what they had reached."""
        with self._lock:
            if self._shown and self.comparison.is_active:
                self._set_cancelled(True)
                self._watcher.cancel()

    def resume(self) -> None:
        with self._lock:
            self._set_cancelled(False)
            self._watcher.retry()

    def leave(self) -> None:
        """A run that nobody watches gives way."""
        with self._lock:
            self._shown = None
            self._watcher.look([])
            self._frames.look({})

    def update(self) -> Update:
        with self._lock:
            if not self._shown:
                return Update([], None)
            shown = self._latest()
            comparison = shown.comparison
            if shown.ended_parts and self._frames.is_waiting and not rules.current():
                return Update(shown.ended_parts, self._pause(comparison), True)
            replay, outline = self._replay(comparison), _outline(comparison)
            is_busy = comparison.is_active or replay.is_busy
            status = replace(
                run_sheet.status_line(comparison),
                notes=run_sheet.notes(comparison),
                is_busy=is_busy,
                is_partial=not comparison.has_ended,
                news="" if outline == shown.outline else str(hash(outline)),
            )
            parts = run_sheet.run_parts(comparison, replay, status, shown.with_estimates)
            if not comparison.is_active:
                shown.ended_parts = parts
        return Update(parts, self._pause(comparison) if is_busy else _rest(), is_busy)

    def save(self, look: dict[str, str]) -> saved.SavedPage | None:
        with self._lock:
            shown = self._latest()
            replay = self._replay(shown.comparison)
        if replay.is_busy:
            self._frames.insist()
        if shown.comparison.is_active or replay.is_busy:
            return None
        return saved.run_page(shown.comparison, replay, look, shown.with_estimates)

    def _latest(self) -> _Shown:
        assert self._shown
        if self._shown.comparison.is_active:
            comparison = Comparison.of(self._shown.comparison.scene, self._watcher.look)
            self._shown = replace(self._shown, comparison=comparison)
        return self._shown

    def _set_cancelled(self, is_cancelled: bool) -> None:
        if self._shown:
            comparison = replace(self._shown.comparison, is_cancelled=is_cancelled)
            self._shown = replace(self._shown, comparison=comparison)

    def _replay(self, comparison: Comparison) -> Replay:
        """Frames are asked for only when the curves are done, so that they delay none."""
        return self._frames.look(comparison.bases, submit=not comparison.is_active)

    def _pause(self, comparison: Comparison) -> float:
        """Those far back in the queue, or in a crowd, look less often, to spare the cores."""
        crowd = self._watcher.pool.watchers()
        active = [one for view in comparison.all for one in view.statuses if one.is_active]
        if any(one.state is State.RUNNING for one in active):
            return _QUICKEST_SECONDS + 0.005 * crowd
        place = min((one.place for one in active), default=crowd)
        return min(_QUICKEST_SECONDS + 0.25 * max(place - 1, 0), _SLOWEST_SECONDS)


def _outline(comparison: Comparison) -> object:
    """What the page around the viewer shows of it."""
    views = comparison.all
    troubles = tuple((str(view.refusal), *report.failures(view)) for view in views)
    has_trouble = any(view.refusal or report.failures(view) for view in views)
    ways_out = has_trouble and comparison.has_nothing
    return comparison.main.facts is None, troubles, ways_out, rules.version()


def _rest() -> float | None:
    """A file of own rules may be saved at any time."""
    return _STUDY_SECONDS if rules.current() else None


class StudySource:
    """A study as the page was drawn for it, in this phase."""

    def __init__(
        self, shared: SharedStudy, phase: Phase, held: GridPoint, rules_version: str
    ) -> None:
        self._shared, self._held, self._outline = shared, held, (phase, rules_version)

    def update(self) -> Update:
        shared, held = self._shared, self._held
        phase, execution = shared.phase, shared.execution  # read first: DONE then has every case
        study, cases, outline = execution.study, execution.cases, (phase, rules.version())
        ended = sum(len(case.outcomes) for case in cases)
        failed = sum(bool(one.error) for case in cases for one in case.outcomes.values())
        count = f"{ended - failed:,} of {execution.total:,} results"
        count += f"; {failed:,} failed." if failed else "."
        text = {
            Phase.READING: f"Reading the cache: {count}",
            Phase.READY: f"Ready to start. The cache has {count}",
            Phase.RUNNING: f"{count} {execution.activity}",
            Phase.CANCELLED: f"Cancelled with {count}",
            Phase.DONE: f"Done: {count}",
        }[phase]
        is_busy = phase in (Phase.READING, Phase.RUNNING)
        status = Report(
            text,
            ended / execution.total if is_busy else None,
            notes=study_sheet.notes(cases, execution.warning),
            is_busy=is_busy,
            news="" if outline == self._outline else str(outline),
        )
        version = study, held, ended, failed, outline
        sheet = Part("sheet", version, lambda _: study_sheet.study_sheet(study, cases, held))
        if is_busy:
            pause: float | None = _STUDY_SECONDS
        elif phase is Phase.DONE:
            pause = _rest()
        else:
            pause = _SLOWEST_SECONDS  # another visitor may start it
        return Update([sheet, Part.of("status", status)], pause, is_busy)

    def save(self, look: dict[str, str]) -> saved.SavedPage:
        execution = self._shared.execution
        return saved.study_page(execution.study, execution.cases, self._held, look)

    def leave(self) -> None:
        """A study goes on while its visitor is on another page."""
