"""The layout and the controls that lessons share."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar, cast

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import ssa_core as ssa
from ssa_explorer.charts import style
from ssa_explorer.learn.example import COND_LIMIT, RULES
from ssa_explorer.learn.sketching import OVERSAMPLINGS
from ssa_explorer.matrices import gallery
from ssa_explorer.runs import fields
from ssa_explorer.ui import linked
from ssa_explorer.ui.controls import choice

Function = TypeVar("Function", bound=Callable[..., Any])

CONTROL_WIDTH = 162  # two fit side by side on a phone
CUT_NOTE = f"A curve ends early where cond(V) passes {COND_LIMIT:.0e}.".replace("e+", "e")


class Trial(NamedTuple):
    """A run to try in Explore, where it opens under this title and question."""

    title: str
    question: str
    query: dict[str, str]


def cached(function: Function) -> Function:
    return cast(Function, st.cache_data(max_entries=32, show_spinner=False)(function))


def pick(
    name: str, label: str, options: Sequence[Any], default: Any, widget: Any = st.selectbox,
    **more: Any,
) -> Any:  # fmt: skip
    """Links hold a control's `name`, so it never changes."""
    binding = linked.control(name, default, linked.one_of(options))
    return choice(widget, label, options, **more, **binding)


def count(
    name: str, label: str, ends: tuple[int, int], default: int, widget: Any = st.slider,
    width: int = CONTROL_WIDTH,
) -> int:  # fmt: skip
    binding = linked.control(name, default, fields.whole_number(*ends))
    return widget(label, *ends, width=width, **binding)


def slide(
    name: str, label: str, options: Sequence[Any], default: Any, width: int = CONTROL_WIDTH
) -> Any:
    binding = linked.control(name, default, linked.one_of(options))
    return st.select_slider(label, options, width=width, **binding)


def beside(explanation: str, to_try: str) -> DeltaGenerator:
    """Write the text, and return the column beside it. `to_try` holds for the defaults."""
    text, work = st.columns([1, 2], gap="medium")
    text.container(key="explanation").markdown(explanation)
    text.info(f"**Try it**, starting from the default settings. {to_try}")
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


def family(default: str) -> str:
    return pick(
        "matrix", "Matrix", list(gallery.FAMILIES), default, width=235,
        format_func=lambda name: gallery.FAMILIES[name].title,
        help="Gallery matrices with 1,000 to 2,000 rows. The start vector is random.",
    )  # fmt: skip


def method() -> str:
    return pick(
        "method", "Basis built by", RULES, "pinv", format_func=style.label, width=CONTROL_WIDTH
    )


def k(default: int) -> int:
    return count("k", "Vectors a step, k", (1, 8), default)


def sketch() -> str:
    about = "\n".join(f"- **{name}**: {kind.description}" for name, kind in ssa.SKETCHES.items())
    return pick("sketch", "Sketch", list(ssa.SKETCHES), "srht", width=CONTROL_WIDTH, help=about)


def oversampling() -> float:
    return slide("size", "Sketch size, s / d", OVERSAMPLINGS, 2)


def number(value: float, digits: int = 3) -> str:
    """A number for a formula."""
    if not math.isfinite(value):
        return r"\infty"
    mantissa, _, exponent = f"{value:#.{digits}g}".partition("e")
    return mantissa.rstrip(".") + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")
