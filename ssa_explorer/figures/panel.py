"""One chart on Matplotlib's axes. It reads as much of Plotly's schema as our charts use."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from ssa_explorer.charts.sheet import Chart
from ssa_explorer.figures import line_styles

_MARKS_A_CURVE = 5
_GUIDE = "0.35"

Spec = Mapping[str, Any]


def draw(axes: Axes, chart: Chart, markers: Mapping[str, Spec], letter: str) -> None:
    layout = chart.figure["layout"]
    for name in "xy":
        axes.set(**{f"{name}scale": layout[f"{name}axis"].get("type", "linear")})
    for trace in chart.figure["data"]:
        if trace.get("type") == "heatmap":
            _heat_map(axes, trace)
        else:
            _curve(axes, trace, markers, layout["xaxis"].get("type") == "log")
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        _axis(axes, axis, name, layout[f"{name}axis"])
    for shape in layout.get("shapes", ()):
        _shape(axes, shape, is_fixed="range" in layout["yaxis"])
    _words(axes, chart, letter)


def _words(axes: Axes, chart: Chart, letter: str) -> None:
    """A chart whose title is its quantity has that along its axis."""
    if axes.get_ylabel():
        lines = [
            f"{letter} {line_styles.formula(chart.title)}".strip(),
            line_styles.formula(chart.subtitle),
        ]
    else:
        axes.set_ylabel(line_styles.formula(chart.title))
        remark = re.sub(r"^(exact|true)\b[,;]? ?", "", chart.subtitle)  # in print, all curves are
        lines = [f"{letter} {line_styles.formula(remark)}".strip()]
    axes.set_title("\n".join(filter(None, lines)), loc="left", linespacing=1.1)


def _curve(axes: Axes, trace: Spec, markers: Mapping[str, Spec], is_log_x: bool) -> None:
    x, y = (np.array(trace[name], float) for name in "xy")
    if trace.get("connectgaps"):
        x, y = x[~np.isnan(y)], y[~np.isnan(y)]
    y[~np.isfinite(y)] = np.nan
    line = line_styles.line(trace["line"], trace.get("opacity", 1))
    marker, source = markers[trace["legendgroup"]], trace.get("source", {})
    if "only" in source:
        marker = {"marker": "o", "markersize": 5, "markerfacecolor": "none"}
    elif "frames" in source and "marker" in trace:
        size = trace["marker"]["size"]
        marker = {**marker, "markersize": 1.2 + 0.4 * size, "markeredgewidth": min(size / 7, 0.7)}
    points_only: dict[str, Any] = line | {"linestyle": ""}
    if "markers" in trace["mode"]:
        style = line if "lines" in trace["mode"] else points_only
        axes.plot(x, y, **style, **marker)
    else:
        is_steps = trace["line"].get("shape") == "hv"
        axes.plot(x, y, drawstyle="steps-post" if is_steps else "default", **line)
        if len(x) and not source.get("curve", "").endswith("_estimate"):
            # Staggered, so that curves which coincide still show every marker.
            offset = ([*markers].index(trace["legendgroup"]) + 0.5) / len(markers)
            shares = (np.arange(_MARKS_A_CURVE) + offset) / _MARKS_A_CURVE
            at = x[0] * (x[-1] / x[0]) ** shares if is_log_x else x[0] + (x[-1] - x[0]) * shares
            points = np.searchsorted(x, at, "right") - 1
            axes.plot(at if is_steps else x[points], y[points], **points_only, **marker)
    bars = trace.get("error_y")
    if bars and len(x):
        spread = [bars["arrayminus"], bars["array"]]
        axes.errorbar(x, y, spread, fmt="none", ecolor=bars["color"], elinewidth=0.6, capsize=1.5)


def _heat_map(axes: Axes, trace: Spec) -> None:
    values, low, high = np.array(trace["z"], float), trace["zmin"], trace["zmax"]
    rows, columns = values.shape
    cells = axes.pcolormesh(range(columns), range(rows), values, vmin=low, vmax=high)
    axes.grid(False)
    if not trace["texttemplate"]:
        axes.figure.colorbar(cells, ax=axes)
        return
    for row, column in np.argwhere(np.isfinite(values)):
        value = values[row, column]
        ink = "black" if value > (low + high) / 2 else "white"
        size = 7 if columns <= 6 else 5
        axes.text(column, row, f"{value:g}", ha="center", va="center", color=ink, size=size)


def _axis(axes: Axes, axis: Axis, name: str, spec: Spec) -> None:
    is_log = spec.get("type") == "log"
    axis.set_label_text(line_styles.formula(spec.get("title", {}).get("text", "")))
    if "tickvals" in spec:
        labels = spec.get("ticktext") or [f"{value:g}" for value in spec["tickvals"]]
        axis.set_ticks(spec["tickvals"], list(map(line_styles.tick, labels)))
        axis.set_minor_locator(ticker.NullLocator())
        if name == "x" and "ticktext" in spec and sum(map(len, labels)) > 26:
            angle, side = (35, "top") if len(labels) <= 8 else (90, "center")
            for label in axis.get_ticklabels():
                label.set(rotation=angle, rotation_mode="anchor", ha="right", va=side)
    elif spec.get("tickformat", "").endswith("%"):
        axis.set_major_formatter(ticker.PercentFormatter(1, 0))
    elif not is_log:
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    ends = spec.get("range")
    if is_log:
        decades = np.clip(ends or _whole_decade(*np.log10(axis.get_view_interval())), -99, 99)
        ends = 10.0**decades
        if "tickvals" not in spec:
            _log_ticks(axis, np.ptp(decades))
    if ends is not None:
        axes.set(**{f"{name}lim": tuple(ends)})


def _whole_decade(low: float, high: float) -> tuple[float, float]:
    """Otherwise an orthonormal basis would get an axis from 1 to 1 plus rounding."""
    return (low, high) if high - low > 1 else (math.floor(low) - 0.03, math.ceil(high) + 0.03)


def _log_ticks(axis: Axis, decades: float) -> None:
    stride = next((one for one in (1, 2, 4, 8) if decades <= 6 * one), 20)
    axis.set_major_locator(ticker.FixedLocator([10.0**power for power in range(-80, 81, stride)]))
    if stride > 1:
        axis.set_minor_locator(ticker.NullLocator())


def _shape(axes: Axes, shape: Spec, is_fixed: bool) -> None:
    """Guides and zones show only as far as the axis reaches. A zone gets room for its label."""
    low, high = sorted(axes.get_ylim())
    bottom, top = sorted([shape["y0"], shape["y1"]])
    if top <= low or bottom >= high:
        return
    room = (high / low) ** 0.09
    if shape["type"] == "line":
        axes.axhline(top, color=_GUIDE, linewidth=0.5, linestyle=(0, (1, 2)), zorder=1)
        edge, is_under = top, top * room > high
    else:
        is_under = bottom < low
        edge = min(top, high) if is_under else bottom
        if not is_fixed:
            low, high = (min(low, edge / room), high) if is_under else (low, max(high, edge * room))
            axes.set_ylim(low, high)
        axes.axhspan(max(bottom, low), min(top, high), color="0.92", linewidth=0, zorder=0)
    axes.annotate(
        shape["label"]["text"].strip(),
        xy=(0.02, edge),
        xycoords=axes.get_yaxis_transform(),
        xytext=(0, -1.5 if is_under else 1),
        textcoords="offset points",
        va="top" if is_under else "bottom",
        color=_GUIDE,
        size=6.5,
        clip_on=True,
    )
