"""Keeps the address bar and the page's scene the same.

The scene in the session is the truth. A control changes it in a callback, a link that the page
did not write replaces it, and each rerun copies it to the controls and the address.
"""

from dataclasses import replace
from typing import Any

import streamlit as st

from ssa_explorer.runs import link
from ssa_explorer.runs.link import Scene


def arrive() -> Scene:
    state, query = st.session_state, st.query_params.to_dict()
    # After quick changes the browser may still send the address of an earlier one.
    is_new_link = query and query != state.get("written_query") and not state.get("scene_changed")
    if is_new_link or "scene" not in state:
        state.scene, state.link_problems = link.scene_from_query(query)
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
    """What was wrong with the link, until the visitor changes the run."""
    return st.session_state.link_problems


def change_scene(**changes: Any) -> None:
    state = st.session_state
    state.scene, state.scene_changed = replace(state.scene, **changes), True


def change_run(**changes: Any) -> None:
    state = st.session_state
    if "s" in changes:
        state.s_is_set = bool(changes["s"])
    elif not state.s_is_set:
        changes["s"] = 0
    run = replace(state.scene.run, **changes)
    change_scene(run=run, at=state.scene.at if state.scene.at < run.m else 0)
    state.link_problems, state.cancelled_views = [], None
