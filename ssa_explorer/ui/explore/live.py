"""The part of the page that follows a run: the viewer, and what its buttons do."""

import streamlit as st

from ssa_explorer.results.comparison import Comparison
from ssa_explorer.runs import link
from ssa_explorer.runs.link import Scene
from ssa_explorer.ui import browser, session
from ssa_explorer.ui.explore import address
from ssa_explorer.viewer.run_sheet import CANCEL, RESUME
from ssa_explorer.viewer.sources import RunSource


def source() -> RunSource:
    if "run_source" not in st.session_state:
        st.session_state.run_source = RunSource(session.watcher())
    return st.session_state.run_source


def look(scene: Scene) -> Comparison:
    """Start the scene's runs. The feed draws them at once, while the script goes on."""
    comparison = source().show(scene, st.session_state.get("with_estimates", False))
    session.feed().show(source())
    return comparison


def resume() -> None:
    source().resume()


def start_afresh(scene: Scene) -> None:
    """Nothing is left of the earlier settings, hidden curves or step."""
    address.replace_scene(scene)
    st.session_state.with_estimates = False
    resume()
    browser.forget_look()


def show(scene: Scene) -> None:
    browser.viewer("explore", link.to_link(scene.run), _act)


def _act(action: str) -> None:
    if action == CANCEL:
        source().cancel()
    elif action == RESUME:
        resume()
    elif wanted := source().changes(action):
        address.change_run(**wanted)
