"""What the lessons' figures share."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ssa_explorer.charts import style

# For what is not a method. Both read on white and on near-black.
FIRST, SECOND = "#b5519c", "#2a9d9d"
BAND = "rgba(138, 143, 152, 0.28)"
UNDERLAY = "rgba(138, 143, 152, 0.55)"
VECTORS = "basis vectors j"
_FONT = {"size": 14}


def figure(
    traces: list[Any], x: dict[str, Any], y: dict[str, Any], height: int = 400, **layout: Any
) -> go.Figure:
    """Large type for a lecture room, and no dragging, so that a finger scrolls the page."""
    axis = {"tickfont": _FONT, "title_font": _FONT, "fixedrange": True, "automargin": True}
    if y.get("type") == "log":
        y = y | _log_ticks(np.concatenate([trace.y for trace in traces]))
    result = go.Figure(traces, {"xaxis": x, "yaxis": y, "height": height, **layout})
    legend = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"}
    legend["font"] = _FONT if len(traces) < 6 else {"size": 11}  # two columns fit a phone
    result.update_layout(margin={"l": 0, "r": 8, "t": 8, "b": 0}, legend=legend, dragmode=False)
    return result.update_xaxes(**axis).update_yaxes(**axis)


def _log_ticks(values: np.ndarray) -> dict[str, Any]:
    """Left alone, Plotly labels every digit of a short logarithmic axis, and the labels collide."""
    low, high = np.log10([np.nanmin(values), np.nanmax(values)])
    if high - low < 0.01:  # an orthonormal basis: do not magnify its rounding errors
        return {"range": [low - 0.35, high + 0.35], "dtick": "D2", "tickformat": "~g"}
    if high - low < 2.5:
        return {"dtick": "D2" if high - low > 0.7 else None, "tickformat": "~g"}
    return {"dtick": math.ceil((high - low) / 7)}


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **more}


def curve(x: ArrayLike, y: ArrayLike, name: str, line: dict[str, Any], **more: Any) -> go.Scatter:
    hover = "%{x:.4g}: %{y:.4g}"
    return go.Scatter(x=x, y=y, name=name, mode="lines", line=line, hovertemplate=hover, **more)


def points(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, symbol: str = "circle", size: int = 8
) -> go.Scatter:
    marker = {"color": colour, "symbol": symbol, "size": size}
    if symbol.endswith("open"):
        marker["line"] = {"width": 1.6}
    hover = "%{x:.4g}: %{y:.4g}"
    return go.Scatter(x=x, y=y, name=name, mode="markers", marker=marker, hovertemplate=hover)


def band(x: ArrayLike, lower: ArrayLike, upper: ArrayLike, name: str) -> go.Scatter:
    return go.Scatter(
        x=np.concatenate([x, np.flip(x)]), y=np.concatenate([lower, np.flip(upper)]), name=name,
        mode="none", fill="toself", fillcolor=BAND, hoverinfo="skip",
    )  # fmt: skip


def guide(dash: str = "dot") -> dict[str, Any]:
    return {"color": style.GUIDE, "dash": dash, "width": 2}


def counted(values: np.ndarray, first: int = 1) -> np.ndarray:
    return np.arange(first, first + len(values))


def condition_curves(
    curves: Mapping[str, np.ndarray], j: int, bold: str, height: int = 400
) -> go.Figure:
    """cond(V_j) for each method, with a line at step j."""
    traces = [
        curve(counted(cond), cond, style.label(name), style.line(name, 3.6 if name == bold else 2))
        for name, cond in curves.items()
    ]
    result = figure(traces, axis(VECTORS), style.log_axis("cond(V<sub>j</sub>)"), height)
    return result.add_vline(j, line=guide())
