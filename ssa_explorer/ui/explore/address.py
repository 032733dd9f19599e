"""Keeps the address bar and the page's scene the same.

The scene in the session is the truth. A control changes it in a callback, a link that the page
did not write replaces it, and each rerun copies it to the controls and the address. The look is
the browser's part of the address.
"""

from dataclasses import replace
from typing import Any

import streamlit as st

from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import link
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.run import SETTINGS, Run
from ssa_explorer.ui import PAGES, session
from ssa_explorer.viewer import look


def arrive() -> Scene:
    state, query = st.session_state, st.query_params.to_dict()
    is_other = look.without(query) != state.get("written_query")
    is_new_link = session.has_navigated() and query and is_other
    if is_new_link or "scene" not in state:
        step = {"at": query["at"]} if "at" in query else {}  # only so that a bad one is named
        given, found = link.scene_from_query(look.without(query) | step)
        replace_scene(replace(given, at=0))
        parts = "A part of this link was" if len(found) == 1 else "Parts of this link were"
        state.problems = [f"{parts} left out.", *found] if found else []
    state.written_query = look.without(link.scene_to_query(state.scene))
    session.write_address(state.written_query)
    return state.scene


def scene() -> Scene:
    return st.session_state.scene


def problems() -> list[str]:
    """What was wrong with the link or a typed value, until the visitor changes the run."""
    return st.session_state.problems


def refuse(error: ExplorerError) -> None:
    st.session_state.problems = [f"{error} The setting is unchanged."]


def replace_scene(new: Scene) -> None:
    st.session_state.update(scene=new, s_is_set=not new.run.s_follows_m, problems=[], set_aside={})


def change_scene(**changes: Any) -> None:
    state = st.session_state
    state.scene = replace(state.scene, **changes)


def change_run(**changes: Any) -> None:
    """The settings of another task are set aside, and come back with it."""
    state, before = st.session_state, scene().run
    s = changes.pop("s", before.s if state.s_is_set else 0)
    settings = {name: getattr(before, name) for name in SETTINGS} | state.set_aside
    run = before.changed(s=s, **state.set_aside | changes)
    state.set_aside = {name: settings[name] for name in SETTINGS if not SETTINGS[name].applies(run)}
    state.s_is_set = bool(s)
    change_scene(run=run)
    state.problems = []


def open_in_explore(wanted: Scene, **its_look: str) -> None:
    st.switch_page(PAGES / "explore.py", query_params=link.scene_to_query(wanted) | its_look)


def open_matrix(name: str) -> None:
    """From another page: the visitor's settings stay, except a b made for the last matrix."""
    last = st.session_state.get("scene", Scene())
    b = "random" if has_own_b(last.run) and name != last.run.matrix else last.run.b
    open_in_explore(replace(last, run=replace(last.run, matrix=name, b=b)))


def has_own_b(run: Run) -> bool:
    return run.b == "own" or run.b.startswith("upload/")
