"""Follows the file of own rules: saving it redraws the page."""

from collections.abc import Collection

import streamlit as st

from ssa_explorer.runs import rules
from ssa_explorer.ui.text import show_error

_POLL_SECONDS = 1.0


def follow(shown: str, chosen: Collection[str]) -> None:
    """`shown` is the version that the page began with, and `chosen` its methods."""
    if not (file := rules.current()):
        return
    if file.error and not file.rules.keys() & chosen:  # or else those methods tell of it
        show_error(file.error)

    @st.fragment(run_every=_POLL_SECONDS)
    def watch() -> None:
        if rules.version() != shown:
            st.session_state.cancelled_views = None
            st.rerun()

    with st.sidebar:
        watch()
