"""The controls that lessons share. Links hold a control's `name`, so it never changes."""

from collections.abc import Sequence
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import ssa_core as ssa
from ssa_explorer.charts import style
from ssa_explorer.matrices import gallery
from ssa_explorer.runs import fields
from ssa_explorer.ui import linked
from ssa_explorer.ui.controls import choice
from ssa_explorer.ui.learn.examples import OVERSAMPLINGS, RULES

WIDTH = 162  # two fit side by side on a phone


def row() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom")


def pick(
    name: str,
    label: str,
    options: Sequence[Any],
    default: Any,
    widget: Any = st.selectbox,
    **more: Any,
) -> Any:
    binding = linked.control(name, default, linked.one_of(options))
    return choice(widget, label, options, **more, **binding)


def count(
    name: str,
    label: str,
    ends: tuple[int, int],
    default: int,
    widget: Any = st.slider,
    width: int = WIDTH,
) -> int:
    binding = linked.control(name, default, fields.whole_number(*ends))
    return widget(label, *ends, width=width, **binding)


def slide(name: str, label: str, options: Sequence[Any], default: Any, width: int = WIDTH) -> Any:
    binding = linked.control(name, default, linked.one_of(options))
    return st.select_slider(label, options, width=width, **binding)


def family(default: str) -> str:
    return pick(
        name="matrix",
        label="Matrix",
        options=list(gallery.FAMILIES),
        default=default,
        width=235,
        format_func=lambda name: gallery.FAMILIES[name].title,
        help="Gallery matrices with 1,000 to 2,000 rows. The start vector is random.",
    )


def method() -> str:
    return pick("method", "Basis built by", RULES, "pinv", format_func=style.label, width=WIDTH)


def k(default: int) -> int:
    return count("k", "Vectors a step, k", (1, 8), default)


def sketch() -> str:
    about = "\n".join(f"- **{name}**: {kind.description}" for name, kind in ssa.SKETCHES.items())
    return pick("sketch", "Sketch", list(ssa.SKETCHES), "srht", width=WIDTH, help=about)


def oversampling() -> float:
    return slide("size", "Sketch size, s / d", OVERSAMPLINGS, 2)
