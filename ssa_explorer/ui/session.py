"""What the server keeps for one browser tab."""

from collections import Counter
from collections.abc import Callable
from typing import Any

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
    return min(0.15 + 0.05 * shared_pool().watchers(), 2.0)


def showing(
    name: str, value: Any, on_change: Callable[[Any], object], as_: str = "value"
) -> dict[str, Any]:
    """The keywords that make a control show this value, and report the visitor's changes.

    `as_` is the keyword of the control's default. When the value changes from elsewhere, a new
    control takes the old one's place. Setting session state instead is not safe: a control that
    is folded away or still loading misses it, and reports its old value as the visitor's choice.
    """
    state = st.session_state
    generations = state.setdefault("control_generations", Counter())
    if state.get(f"control_{name}_{generations[name]}", value) != value:
        generations[name] += 1
    key = f"control_{name}_{generations[name]}"
    return {"key": key, as_: value, "on_change": lambda: on_change(st.session_state[key])}
