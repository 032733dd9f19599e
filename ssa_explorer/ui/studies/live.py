"""The part of the page that follows a study: its charts, its failures and its tables."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from ssa_explorer.charts import studies as charts
from ssa_explorer.runs.link import Scene
from ssa_explorer.studies import link, sweeps
from ssa_explorer.studies.background import Phase, SharedStudy
from ssa_explorer.studies.results import Case
from ssa_explorer.studies.study import SWEEP, Study
from ssa_explorer.ui.browser import chart_panel, watchdog
from ssa_explorer.ui.controls import choice, showing
from ssa_explorer.ui.explore.address import open_in_explore
from ssa_explorer.ui.studies import address, tables

_POLL_SECONDS = 1.0


def follow(shared: SharedStudy, phase: Phase) -> None:
    """Draw the study, and redraw it for as long as it is in this phase and at work."""
    is_at_work = phase in (Phase.READING, Phase.RUNNING)

    @st.fragment(run_every=_POLL_SECONDS if is_at_work else None)
    def draw() -> None:
        study, cases = shared.execution.study, shared.execution.cases
        status = _status(shared, phase)
        clicked = (_sweep if study.kind == SWEEP else _profiles)(study, cases, status)
        if isinstance(clicked, int) and 0 <= clicked < len(cases):
            open_in_explore(Scene(cases[clicked].shown_run))
        tables.show(study, cases, shared.execution.warning)
        if shared.phase is not phase:
            st.rerun()  # the rest of the page changes too, and only this can stop the timer

    draw()
    watchdog(is_at_work)


def _status(shared: SharedStudy, phase: Phase) -> dict[str, Any]:
    execution = shared.execution
    cases, ended = execution.cases, execution.ended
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
    return {"status": text, "progress": ended / execution.total if shared.is_active else None}


def _profiles(study: Study, cases: Sequence[Case], status: dict[str, Any]) -> Any:
    return chart_panel(
        [charts.profile(study, cases), charts.by_matrix(study, cases)],
        charts.legend(study),
        key="study_profiles",
        height="clamp(280px, 100vh - 420px, 520px)",
        revision=link.to_link(study),
        clickable=True,
        **status,
    )


def _sweep(study: Study, cases: Sequence[Case], status: dict[str, Any]) -> Any:
    spreads, held = sweeps.spreads(cases), address.held()
    common: dict[str, Any] = {"revision": link.to_link(study), "clickable": True}
    lines = [*charts.sweep_lines(study, spreads, held), charts.by_seed(study, cases, spreads, held)]
    clicked = chart_panel(lines, charts.legend(study), key="study_sweep", **common, **status)
    st.caption(
        "Points are medians over the seeds, and bars run from the least to the most. "
        "A click opens the run nearest to the median in Explore."
    )
    if len(study.k) > 1 and len(study.s) > 1:
        maps = [charts.heat_map(study, spreads, method, held.sketch) for method in study.methods]
        on_map = chart_panel(maps, key="study_maps", height="240px", **common)
        clicked = on_map if clicked is None else clicked
    return clicked


def held_controls(study: Study) -> None:
    """Chooses the slice of a sweep's grid that its charts show."""
    with st.container(horizontal=True, gap="small"):
        for name, value in address.held()._asdict().items():
            if study.kind == SWEEP and len(options := getattr(study, name)) > 1:
                binding = showing(f"study_held_{name}", value, partial(address.hold, name))
                choice(st.selectbox, f"Hold {name} at", options, width=150, **binding)
