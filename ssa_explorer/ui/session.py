"""What the server keeps for one browser tab."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ssa_explorer.ui.server import SESSION_PREFIX
from ssa_explorer.workers.pool import shared_pool
from ssa_explorer.workers.watch import Watcher


def watcher() -> Watcher:
    """The pool drops its jobs when the tab closes."""
    if "watcher" not in st.session_state:
        context = get_script_run_ctx()
        assert context
        st.session_state.watcher = Watcher(shared_pool(), SESSION_PREFIX + context.session_id)
    return st.session_state.watcher


def went_back_or_forward() -> bool:
    context = get_script_run_ctx()
    return getattr(context, "is_history_navigation", False)  # not part of Streamlit's public API


def has_navigated() -> bool:
    """Whether the address is news. At other times it may be one that the page has since changed."""
    return st.session_state.pop("is_new_on_page", False) or went_back_or_forward()


def enter(page: str) -> None:
    if st.session_state.get("page") != page:
        st.session_state.update(is_new_on_page=True, page=page)


def poll_seconds() -> float:
    """With many visitors each asks less often, so that asking does not take the cores."""
    return min(0.2 + 0.05 * shared_pool().watchers(), 2.0)
