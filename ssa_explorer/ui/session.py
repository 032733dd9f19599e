"""What the server keeps for one browser tab."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ssa_explorer.runs.pool import shared_pool
from ssa_explorer.runs.watch import Watcher
from ssa_explorer.ui.server import SESSION_PREFIX


def watcher() -> Watcher:
    """The pool drops its jobs when the tab closes."""
    if "watcher" not in st.session_state:
        context = get_script_run_ctx()
        assert context
        st.session_state.watcher = Watcher(shared_pool(), SESSION_PREFIX + context.session_id)
    return st.session_state.watcher


def poll_seconds() -> float:
    """With many visitors each asks less often, so that asking does not take the cores."""
    return min(0.2 + 0.05 * shared_pool().watchers(), 2.0)
