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


def arrive() -> Scene:
    state, query = st.session_state, st.query_params.to_dict()
    # After quick changes the browser may still send the address of an earlier one.
    is_new_link = query and query != state.get("written_query") and not state.get("scene_changed")
    if is_new_link or "scene" not in state:
        state.scene, found = link.scene_from_query(query)
        state.problems = [f"A part of this link was left out. {problem}" for problem in found]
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
