"""What the lessons' charts share."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ssa_explorer import numerals
from ssa_explorer.charts import style
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.ui.learn.examples import ILL_CONDITIONED

# For what is not a method. Both read on white and on near-black.
PURPLE, TEAL = "#b5519c", "#2a9d9d"
BAND = "rgba(138, 143, 152, 0.28)"
HEIGHT = 400

VECTORS = "basis vectors j"
STEPS = "step j"
RESIDUAL = "‖b − Ax‖ / ‖b‖"
SIGMA_MIN = "σ<sub>min</sub>"

_UNDERLAY = {"color": "rgba(138, 143, 152, 0.55)", "dash": "solid", "width": 6}
_FONT = {"size": 14}
_SMALL_FONT = {"size": 11}  # two columns of a legend fit a phone
_FLOOR = 1e-17


def figure(
    traces: list[Any], x: dict[str, Any], y: dict[str, Any], height: int = HEIGHT, **layout: Any
) -> go.Figure:
    """Large type for a lecture room, and no dragging, so that a finger scrolls the page."""
    if y.get("type") == "log":
        y = y | _log_ticks(np.concatenate([trace.y for trace in traces]))
    legend = {
        "orientation": "h",
        "x": 0,
        "y": 1.01,
        "yanchor": "bottom",
        "traceorder": "normal",
        "font": _FONT if len(traces) < 6 else _SMALL_FONT,
    }
    result = go.Figure(traces, {"xaxis": x, "yaxis": y, "height": height, **layout})
    result.update_layout(margin={"l": 0, "r": 8, "t": 8, "b": 0}, legend=legend, dragmode=False)
    every_axis = {"tickfont": _FONT, "title_font": _FONT, "fixedrange": True, "automargin": True}
    return result.update_xaxes(**every_axis).update_yaxes(**every_axis)


def log_figure(traces: list[Any], x_title: str, y_title: str, height: int = HEIGHT) -> go.Figure:
    return figure(traces, axis(x_title), style.log_axis(y_title), height)


def _log_ticks(values: np.ndarray) -> dict[str, Any]:
    """Left alone, Plotly labels every digit of a short logarithmic axis, and the labels collide."""
    low, high = np.log10([np.nanmin(values), np.nanmax(values)])
    decades = high - low
    if decades < 0.01:  # an orthonormal basis: do not magnify its rounding errors
        return {"range": [low - 0.35, high + 0.35], "dtick": "D2", "tickformat": "~g"}
    if decades <= 0.7:
        return {"tickformat": "~g"}
    if decades < 2.5:
        return {"dtick": "D2", "tickformat": "~g"}
    return {"dtick": math.ceil(decades / 7)}


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **more}


def counted(values: np.ndarray, first: int = 1) -> np.ndarray:
    return np.arange(first, first + len(values))


def solid(colour: str, width: float = 2.4) -> dict[str, Any]:
    return {"color": colour, "width": width}


def guide() -> dict[str, Any]:
    return {"color": style.GUIDE, "dash": "dot", "width": 2}


def curve(x: ArrayLike, y: ArrayLike, name: str, line: dict[str, Any]) -> go.Scatter:
    return go.Scatter(x=x, y=y, name=name, mode="lines", line=line, **_hover(x, y))


def points(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, symbol: str = "circle", size: int = 8
) -> go.Scatter:
    marker = {"color": colour, "symbol": symbol, "size": size}
    if symbol.endswith("open"):
        marker["line"] = {"width": 1.6}
    return go.Scatter(x=x, y=y, name=name, mode="markers", marker=marker, **_hover(x, y))


def written(values: ArrayLike) -> list[str]:
    return [numerals.text(value, 3) for value in np.asarray(values, float).tolist()]


def _hover(x: ArrayLike, y: ArrayLike) -> dict[str, Any]:
    texts = [": ".join(pair) for pair in zip(written(x), written(y), strict=True)]
    return {"hovertext": texts, "hovertemplate": "%{hovertext}"}


def band(x: ArrayLike, lower: ArrayLike, upper: ArrayLike, name: str) -> go.Scatter:
    return go.Scatter(
        x=np.concatenate([x, np.flip(x)]),
        y=np.concatenate([lower, np.flip(upper)]),
        name=name,
        mode="none",
        fill="toself",
        fillcolor=BAND,
        hoverinfo="skip",
    )


def for_log_axis(values: np.ndarray) -> np.ndarray:
    """Zero goes to the foot of the axis, and infinity leaves a gap."""
    return np.where(np.isfinite(values), np.maximum(values, _FLOOR), np.nan)


def method_curve(
    method: str, values: np.ndarray, steps: np.ndarray | None = None, reference: str = "full"
) -> go.Scatter:
    """The orthonormal basis is labelled `reference`. It is wide, so that it shows under a tie."""
    if steps is None:
        steps = counted(values)
    if method == REFERENCE:
        return curve(steps, for_log_axis(values), reference, _UNDERLAY)
    return curve(steps, for_log_axis(values), style.label(method), style.line(method))


def mark_ill_conditioned(chart: go.Figure, curves: Iterable[np.ndarray]) -> go.Figure:
    """Add a line where a basis counts as ill-conditioned, if one of the curves gets there."""
    if any(cond.max() > ILL_CONDITIONED for cond in curves):
        chart.add_hline(ILL_CONDITIONED, line=guide())
    return chart
