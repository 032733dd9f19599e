"""Figures of the bounds on condition growth."""

import numpy as np
import plotly.graph_objects as go

from ssa_explorer.charts import style
from ssa_explorer.charts.learn import parts
from ssa_explorer.learn.growth import Growth, Sharpness, WorstCase

_SIGMA = "σ<sub>min</sub>"


def cond_bounds(growth: Growth, method: str) -> go.Figure:
    j = parts.counted(growth.cond, 2)
    traces = [
        parts.curve(j, growth.cond, "measured", style.line(method)),
        parts.points(j, growth.eta_bound, "η bound", parts.FIRST, "circle-open"),
        parts.points(j, growth.cond_bound, "corollary", parts.SECOND, "triangle-down"),
    ]
    return _shaded(traces, "condition number", growth)


def sigma_bound(growth: Growth, method: str) -> go.Figure:
    j = parts.counted(growth.sigma, 2)
    # Orthogonal vectors have an α at rounding level, which would flatten everything else.
    alpha = np.where(growth.alpha > 1e-8, growth.alpha, np.nan)
    traces = [
        parts.curve(j, growth.sigma, "measured", style.line(method)),
        parts.points(j, growth.sigma_bound, "theorem", parts.SECOND, "triangle-up"),
        parts.points(j, alpha, "α", style.GUIDE, "x-thin-open", 6),
    ]
    return _shaded(traces, f"{_SIGMA} and α", growth)


def decay(worst: WorstCase) -> go.Figure:
    sigma = worst.growth.sigma
    j = parts.counted(sigma, 2)
    traces = [
        parts.curve(j, worst.growth.sigma_bound, "theorem", {"color": parts.SECOND, "width": 2.4}),
        parts.points(j, sigma, "worst v", parts.FIRST, size=6),
    ]
    if np.isfinite(worst.envelope).any():
        traces.append(parts.curve(j, worst.envelope, "paper's rate", parts.guide()))
    y = style.log_axis(f"{_SIGMA}(V<sub>j</sub>)")
    return parts.figure(traces, parts.axis(parts.VECTORS), y)


def sharpness(cloud: Sharpness, ratio: float) -> go.Figure:
    traces = [
        parts.points(cloud.ratios, cloud.random, "random v", style.GUIDE, size=4),
        parts.curve(cloud.ratios, cloud.bound, "theorem", {"color": parts.SECOND, "width": 2.4}),
        parts.points([ratio], [cloud.worst], "worst v", parts.FIRST, size=14),
    ]
    x = parts.axis(f"r = α / {_SIGMA}(V)", range=[0, 1.02])
    return parts.figure(traces, x, parts.axis(f"{_SIGMA}([V, v])", rangemode="tozero"))


def _shaded(traces: list[go.Scatter], title: str, growth: Growth) -> go.Figure:
    """A figure with each stretch shaded in which the theorem's hypothesis fails."""
    changes = np.flatnonzero(np.diff(np.concatenate([[True], growth.holds, [True]]))) + 1.5
    shapes = [
        {"type": "rect", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}
        | {"fillcolor": style.SHADE, "line": {"width": 0}, "layer": "below"}
        for start, end in changes.reshape(-1, 2)
    ]
    x = parts.axis(parts.VECTORS, range=[1, len(growth.cond) + 2])
    return parts.figure(traces, x, style.log_axis(title), shapes=shapes)
