"""The part of the page that follows a run: its status, the three charts and the table."""

from dataclasses import dataclass, replace

import streamlit as st

from ssa_explorer.charts import race
from ssa_explorer.charts.race import Series
from ssa_explorer.results import report
from ssa_explorer.results.view import View
from ssa_explorer.runs import link
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.ui import session
from ssa_explorer.ui.browser import chart_panel, watchdog
from ssa_explorer.ui.controls import showing
from ssa_explorer.ui.explore import address, table

_WHAT_TO_SEE = (
    "Each method builds a basis V of the same Krylov space. "
    "The lower cond(V) stays, the longer sGMRES keeps up with GMRES."
)


@dataclass(frozen=True)
class Views:
    """The run, and what is drawn beside it."""

    main: View
    reference: View | None
    pinned: View | None
    is_cancelled: bool = False

    @property
    def all(self) -> list[View]:
        return [view for view in (self.main, self.reference, self.pinned) if view]

    @property
    def is_active(self) -> bool:
        return not self.is_cancelled and any(view.is_active for view in self.all)

    @property
    def has_nothing(self) -> bool:
        """Whether the run has ended, or was refused, before its first step."""
        main = self.main
        return not (main.is_active or main.traces or any(one.steps for one in main.statuses))

    def series(self) -> list[Series]:
        found = []
        for view in self.all:
            pin = _pin_label(view, self.main) if view is self.pinned else ""
            for method, status in view.methods.items():
                if not (pin and self._is_unchanged(view, method)):
                    found.append(Series(method, status, view.run.m, pin, view is self.reference))
        return found

    def _is_unchanged(self, pinned: View, method: str) -> bool:
        """A pinned method that the change does not touch would only be drawn twice."""
        main = self.main
        if not (pinned.facts and main.facts and method in main.methods):
            return False
        return pinned.run.result_key(method, pinned.facts) == main.run.result_key(
            method, main.facts
        )


def look(scene: Scene) -> Views:
    if frozen := st.session_state.cancelled_views:
        return frozen
    runs = {"main": scene.run} | ({"pinned": scene.pinned} if scene.pinned else {})
    if scene.gmres and REFERENCE not in scene.run.methods:
        runs["reference"] = replace(scene.run, methods=(REFERENCE,))
    while True:
        views = dict(zip(runs, session.watcher().look(list(runs.values())), strict=True))
        if not (views["main"].refusal and runs.pop("reference", None)):
            return Views(views["main"], views.get("reference"), views.get("pinned"))


def cancel() -> None:
    """Stop the workers, and leave on screen what they had reached."""
    st.session_state.cancelled_views = replace(look(address.scene()), is_cancelled=True)
    session.watcher().cancel()


def resume() -> None:
    st.session_state.cancelled_views = None
    session.watcher().retry()


def follow(first: Views) -> None:
    """Draw the run, and redraw it several times a second for as long as it computes."""
    unused = [first]

    @st.fragment(run_every=session.poll_seconds() if first.is_active else None)
    def draw() -> None:
        scene = address.scene()
        views = unused.pop() if unused else look(scene)
        if _outline(views) != _outline(first):
            st.rerun()  # the rest of the page changes too, and only this can stop the timer
        _draw(scene, views)

    draw()
    watchdog(first.is_active)


def _outline(views: Views) -> tuple[bool, bool]:
    return views.is_active, views.main.facts is None


def _draw(scene: Scene, views: Views) -> None:
    if views.has_nothing and not views.pinned:
        chart_panel([], key="race", status="Nothing was computed.")
        return
    run, series = scene.run, views.series()
    last = max([one.status.steps for one in series if not one.is_reference], default=0)
    last = run.m if views.is_active or views.is_cancelled or not last else last
    at = min(scene.at or last, last)
    status, progress = _status(views)
    chart_panel(
        race.race_charts(
            series, last, at, run.bound, st.session_state.get("with_estimates", False)
        ),
        race.legend(series),
        key="race",
        height="clamp(260px, 100vh - 370px, 560px)",
        revision=f"{run.matrix} {run.m}",
        status=status,
        progress=progress,
    )
    _step_slider(at, last)
    table.show(series, run.bound, views.is_cancelled)


def _step_slider(at: int, last: int) -> None:
    def on_change(chosen: int) -> None:
        address.change_scene(at=0 if chosen >= last else chosen)

    st.slider(
        "Singular values at step m",
        1,
        max(last, 2),
        **showing("at", at, on_change),
        disabled=last < 2,
        help="The dashed line marks this step on the other two charts.",
    )
    if st.session_state.scene_changed:
        address.write()


def _status(views: Views) -> tuple[str, float | None]:
    if views.is_cancelled:
        return "Cancelled. Curves marked ≈ are unfinished estimates.", None
    if active := [view for view in views.all if view.is_active]:
        return report.activity(active[0])
    statuses = views.main.statuses
    if not statuses or any(status.error for status in statuses):
        return "Stopped by an error.", None
    source = ", from the cache" if all(status.was_stored for status in statuses) else ""
    return f"Done{source}. {_WHAT_TO_SEE}", None


def _pin_label(pinned: View, main: View) -> str:
    changed = link.differences(pinned.run, main.run)
    changed.pop("methods", None)
    if "matrix" in changed and pinned.facts:
        changed["matrix"] = pinned.facts.title
    return "pinned " + ", ".join(f"{name} = {text}" for name, text in changed.items())
