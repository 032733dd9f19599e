"""The part of the page that follows a study: the viewer, and the slice of a sweep that it shows."""

from functools import partial

import streamlit as st

from ssa_explorer.runs.link import Scene
from ssa_explorer.studies import link
from ssa_explorer.studies.background import Phase, SharedStudy
from ssa_explorer.studies.study import SWEEP, Study
from ssa_explorer.ui import browser, session
from ssa_explorer.ui.controls import choice, showing
from ssa_explorer.ui.explore.address import open_in_explore
from ssa_explorer.ui.studies import address
from ssa_explorer.viewer.look import ALL_STEPS
from ssa_explorer.viewer.sources import StudySource


def show(shared: SharedStudy, phase: Phase, rules_version: str) -> None:
    state, cases = st.session_state, shared.execution.cases
    clicked = state.pop("clicked_case", None)
    if isinstance(clicked, int) and 0 <= clicked < len(cases):
        open_in_explore(Scene(cases[clicked].shown_run), **ALL_STEPS)  # as the study measured it
    session.feed().show(StudySource(shared, phase, address.held(), rules_version))
    address_of_study = link.to_link(shared.execution.study)
    browser.viewer("studies", address_of_study, lambda place: state.update(clicked_case=place))


def held_controls(study: Study) -> None:
    """Chooses the slice of a sweep's grid that its charts show."""
    with st.container(horizontal=True, gap="small"):
        for name, value in address.held()._asdict().items():
            options = getattr(study, name)
            if study.kind == SWEEP and len(options) > 1:
                binding = showing(f"study_held_{name}", value, partial(address.hold, name))
                choice(st.selectbox, f"Hold {name} at", options, width=150, **binding)
