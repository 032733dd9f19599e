"""The way in: what is being raced and why, and questions that each open a run."""

from typing import Any

import streamlit as st

from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.tasks import EIGS, FUNM, SOLVE, TASKS
from ssa_explorer.ui import browser
from ssa_explorer.ui.explore import address, live
from ssa_explorer.ui.explore.questions import QUESTIONS, Question

_COOKIE = "ssa_welcome"
_INTRODUCTION = (
    "To {goal}, {reference} builds a basis V in **m** steps, and makes each new "
    "vector independent by subtracting parts of all the earlier ones, which gets ever slower. "
    "Its rivals here subtract only **k**, the latest or those that look best in a *sketch* (a "
    "random summary of each vector in **s** numbers), and race to keep V independent (a low "
    "cond(V)) and the {quantity} as small as that of {reference}."
)
_GOALS = {
    SOLVE: "solve a large system Ax = b",
    FUNM: "apply a function f of a large matrix A to a vector b",
    EIGS: "find a few eigenvalues of a large matrix",
}


def button(scene: Scene) -> None:
    """It starts open on the front page, for those who have never put it away."""
    state = st.session_state
    if "is_welcome_open" not in state:
        is_front = scene == Scene() or _asked(scene) is not None
        state.is_welcome_open = is_front and st.context.cookies.get(_COOKIE) != "closed"
    st.button(
        "About",
        key="about",
        type="tertiary",
        on_click=_open,
        args=(not state.is_welcome_open,),
        help="What is being raced, and why.",
    )


def show(scene: Scene) -> None:
    state = st.session_state
    if not state.is_welcome_open:
        with st.empty():  # the same slot, so that the charts below are not built anew
            if "has_moved_welcome" in state:
                browser.remember(_COOKIE, "closed")
        return
    asked = _asked(scene)
    with st.container(key="welcome", gap="xsmall"):
        st.markdown(asked.answer if asked else _introduction(scene.run.task))
        with st.container(horizontal=True, gap="xsmall", key="questions"):
            for question in QUESTIONS.values():
                kind: Any = "primary" if question is asked else "secondary"
                st.button(question.text, type=kind, on_click=_ask, args=(question,))
            st.button("Hide this", type="tertiary", on_click=_open, args=(False,))


def _introduction(name: str) -> str:
    task = TASKS[name]
    return _INTRODUCTION.format(goal=_GOALS[name], reference=task.reference, quantity=task.quantity)


def _asked(scene: Scene) -> Question | None:
    """An answer shows only beside the very run that it describes."""
    return next((one for one in QUESTIONS.values() if one.scene == scene), None)


def _open(is_open: bool) -> None:
    st.session_state.update(is_welcome_open=is_open, has_moved_welcome=True)


def _ask(question: Question) -> None:
    run = question.scene.run
    address.change_scene(**vars(question.scene))
    address.change_run(s=0 if run.s_follows_m else run.s)
    live.resume()
    browser.forget_look()  # a hidden curve or an early step would hide the answer
