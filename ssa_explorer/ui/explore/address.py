"""Keeps the address bar and the page's scene the same.

The scene in the session is the truth. A control changes it in a callback, a link that the page
did not write replaces it, and each rerun copies it to the controls and the address.
"""

from dataclasses import replace
from typing import Any

import streamlit as st

from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import link
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.run import Run
from ssa_explorer.ui import PAGES, session


def arrive() -> Scene:
    state, query = st.session_state, st.query_params.to_dict()
    is_new_link = session.has_navigated() and query and query != state.get("written_query")
    if is_new_link or "scene" not in state:
        state.scene, found = link.scene_from_query(query)
        parts = "A part of this link was" if len(found) == 1 else "Parts of this link were"
        state.problems = [f"{parts} left out.", *found] if found else []
        state.s_is_set = not state.scene.run.s_follows_m
        state.cancelled_views = None
    write()
    return state.scene


def write() -> None:
    state = st.session_state
    state.written_query = link.scene_to_query(state.scene)
    if st.query_params.to_dict() != state.written_query:
        st.query_params.from_dict(state.written_query)
    state.scene_changed = False


def scene() -> Scene:
    return st.session_state.scene


def problems() -> list[str]:
    """What was wrong with the link or a typed value, until the visitor changes the run."""
    return st.session_state.problems


def refuse(error: ExplorerError) -> None:
    st.session_state.problems = [f"{error} The setting is unchanged."]


def change_scene(**changes: Any) -> None:
    state = st.session_state
    state.scene, state.scene_changed = replace(state.scene, **changes), True


def change_run(**changes: Any) -> None:
    state = st.session_state
    s = changes.pop("s", state.scene.run.s if state.s_is_set else 0)
    run = replace(state.scene.run, s=s, **changes)
    state.s_is_set = bool(s)
    change_scene(run=run, at=state.scene.at if state.scene.at < run.m else 0)
    state.problems, state.cancelled_views = [], None


def open_in_explore(wanted: Scene) -> None:
    st.switch_page(PAGES / "explore.py", query_params=link.scene_to_query(wanted))


def open_matrix(name: str) -> None:
    """From another page: the visitor's settings stay, except a b made for the last matrix."""
    last = st.session_state.get("scene", Scene())
    b = "random" if has_own_b(last.run) and name != last.run.matrix else last.run.b
    open_in_explore(replace(last, run=replace(last.run, matrix=name, b=b)))


def has_own_b(run: Run) -> bool:
    return run.b == "own" or run.b.startswith("upload/")
