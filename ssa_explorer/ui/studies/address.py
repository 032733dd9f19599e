"""Keeps the address bar and the page's study the same. With no study, the page lists presets."""

from typing import Any

import streamlit as st

from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import fields
from ssa_explorer.studies import background, link
from ssa_explorer.studies.background import SharedStudy
from ssa_explorer.studies.study import SWEEP, Study
from ssa_explorer.studies.sweeps import GridPoint, middle
from ssa_explorer.ui import session
from ssa_explorer.viewer import look

_HELD = "at."


def arrive() -> SharedStudy | None:
    state, query = st.session_state, look.without(st.query_params.to_dict())
    if session.has_navigated() and query != state.get("study_query"):
        _follow(query)
    current = state.get("study")
    state.study_query = _query(current) if current else {}
    session.write_address(state.study_query)
    if not current:
        return None
    # A link that was misread is not what its author meant to run.
    shared = state.shared_study = background.open_study(
        current, session.watcher().name, may_start=not problems()
    )
    return shared


def _follow(query: dict[str, str]) -> None:
    if not query:
        if session.went_back_or_forward():  # by the menu, visitors return to their study
            show(None)
        return
    wanted, found = link.from_query({n: t for n, t in query.items() if not n.startswith(_HELD)})
    show(wanted)
    for key, text in query.items():
        if key.startswith(_HELD):
            name = key.removeprefix(_HELD)
            try:
                if wanted.kind != SWEEP or name not in GridPoint._fields:
                    raise ExplorerError(f"{fields.quoted(key)} is not a setting of this study.")
                options = {str(value): value for value in getattr(wanted, name)}
                hold(name, options[fields.read(key, text, fields.choice(options))])
            except ExplorerError as error:
                found.append(str(error))
    st.session_state.study_problems = found


def _query(current: Study) -> dict[str, str]:
    looks = held()._asdict() if current.kind == SWEEP else {}
    return link.to_query(current) | {_HELD + name: str(value) for name, value in looks.items()}


def study() -> Study:
    return st.session_state.study


def problems() -> list[str]:
    """What was wrong with the link, until the visitor changes the study."""
    return st.session_state.study_problems


def show(wanted: Study | None) -> None:
    state = st.session_state
    if wanted != state.get("study") and "shared_study" in state:
        state.pop("shared_study").leave(session.watcher().name)
    state.study, state.study_problems = wanted, []


def change(**changes: Any) -> None:
    show(study().changed(**changes))


def held() -> GridPoint:
    """Where a sweep's charts hold the settings that they do not vary."""
    chosen = st.session_state.get("study_held", {}).items()
    return middle(study()).moved(
        **{n: value for n, value in chosen if value in getattr(study(), n)}
    )


def hold(name: str, value: Any) -> None:
    st.session_state.setdefault("study_held", {})[name] = value
