"""The layout and the controls that lessons share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import ssa_core as ssa
from ssa_explorer.charts import style
from ssa_explorer.learn.example import COND_LIMIT, RULES, Example
from ssa_explorer.learn.sketching import OVERSAMPLINGS
from ssa_explorer.matrices import gallery
from ssa_explorer.ui import PAGES

Function = TypeVar("Function", bound=Callable[..., Any])

CONTROL_WIDTH = 162  # two fit side by side on a phone
CUT_NOTE = f"A curve ends early where cond(V) passes {COND_LIMIT:.0e}.".replace("e+", "e")


def cached(function: Function) -> Function:
    return cast(Function, st.cache_data(max_entries=32, show_spinner=False)(function))


def kept(key: str) -> dict[str, Any]:
    """Widget arguments that keep its value while another lesson or page is on show."""
    return {"key": f"learn_{key}", "persist_state": "session"}


def beside(explanation: str, to_try: str) -> DeltaGenerator:
    """Write the text, and return the column beside it."""
    text, work = st.columns([1, 2], gap="medium")
    text.container(key="explanation").markdown(explanation)
    text.info(f"**Try it.** {to_try}")
    return work


def controls() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom")


def charts(*captioned: tuple[go.Figure, str]) -> None:
    for column, (figure, caption) in zip(st.columns(len(captioned)), captioned, strict=True):
        with column:
            chart(figure, caption)


def chart(figure: go.Figure, caption: str) -> None:
    st.plotly_chart(figure, config={"displayModeBar": False}, alt=caption)
    st.caption(caption)


def family(lesson: str, default: str) -> str:
    names = list(gallery.FAMILIES)
    return st.selectbox(
        "Matrix", names, names.index(default), lambda name: gallery.FAMILIES[name].title,
        help="Gallery matrices with about 1,000 rows. The start vector is random.",
        width=235, **kept(f"{lesson}_family"),
    )  # fmt: skip


def method(lesson: str) -> str:
    return st.selectbox(
        "Basis built by", RULES, RULES.index("pinv"), style.label,
        width=CONTROL_WIDTH, **kept(f"{lesson}_method"),
    )  # fmt: skip


def k(lesson: str, default: int) -> int:
    return st.slider("Vectors a step, k", 1, 8, default, width=CONTROL_WIDTH, **kept(f"{lesson}_k"))


def sketch(lesson: str) -> str:
    return st.selectbox(
        "Sketch", list(ssa.SKETCHES), width=CONTROL_WIDTH, **kept(f"{lesson}_sketch"),
        help="\n".join(f"- **{name}**: {kind.description}" for name, kind in ssa.SKETCHES.items()),
    )  # fmt: skip


def oversampling(lesson: str) -> float:
    return st.select_slider(
        "Sketch size, s / d", OVERSAMPLINGS, 2, width=CONTROL_WIDTH, **kept(f"{lesson}_size")
    )


def explore_link(example: Example, *methods: str) -> None:
    st.page_link(
        PAGES / "explore.py", label="Open this run in Explore", icon=":material/arrow_forward:",
        query_params=example.link(*methods),
    )  # fmt: skip


def number(value: float, digits: int = 3) -> str:
    """A number for a formula."""
    mantissa, _, exponent = f"{value:#.{digits}g}".partition("e")
    return mantissa.rstrip(".") + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")
