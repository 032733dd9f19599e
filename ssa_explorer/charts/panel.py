"""The plain data that the browser's chart panel draws.

Figures are dictionaries in Plotly's schema: building `go.Figure` objects five times a second
would cost more than the computation that they show.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ssa_explorer.charts import style

Figure = dict[str, Any]


@dataclass(frozen=True)
class Chart:
    """A figure under a heading. In `title` and `subtitle`, "V_m" gets a subscript."""

    name: str
    title: str
    subtitle: str
    figure: Figure


@dataclass(frozen=True)
class LegendEntry:
    """Clicking it hides every trace whose `legendgroup` is `group`, in all charts."""

    group: str
    label: str
    line: dict[str, Any]
    hint: str = ""
    is_estimate: bool = False
    is_faint: bool = False


def numbers(values: Iterable[float]) -> list[float | None]:
    """Seven digits are plenty to draw. JSON has no infinity, so that becomes a gap."""
    return [float(f"{x:.7g}") if math.isfinite(x) else None for x in values]


def decades(low: float, high: float) -> dict[str, Any]:
    """A logarithmic axis from 10**low to 10**high."""
    margin = 0.025 * (high - low)
    # Left alone, Plotly labels every digit of a short axis, and the labels collide.
    ticks = {"dtick": "D2", "tickformat": "~g"} if high - low < 2.6 else {}
    return style.log_axis(range=[low - margin, high + margin], **ticks)


def guide(axis: str, value: float, text: str = "", dash: str = "dot") -> dict[str, Any]:
    """A line across the plot at this value of "x" or "y"."""
    other = "y" if axis == "x" else "x"
    shape = {
        "type": "line",
        f"{axis}0": value,
        f"{axis}1": value,
        f"{other}ref": "paper",
        f"{other}0": 0,
        f"{other}1": 1,
        "layer": "below",
        "line": {"color": style.GUIDE, "width": 1.2, "dash": dash},
    }
    return shape | ({"label": _label(text, "start") | {"yanchor": "bottom"}} if text else {})


def noise_zone(edge: float, far: float) -> dict[str, Any]:
    return {
        "type": "rect",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": edge,
        "y1": far,
        "layer": "below",
        "fillcolor": style.SHADE,
        "line": {"width": 0},
        "label": _label("rounding noise", "middle left"),
    }


def _label(text: str, position: str) -> dict[str, Any]:
    return {"text": text, "textposition": position, "font": {"size": 12, "color": style.GUIDE}}
