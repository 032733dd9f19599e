"""Figures of a sketch's distortion and of the bands that follow from it."""

import numpy as np
import plotly.graph_objects as go

from ssa_explorer.charts import style
from ssa_explorer.charts.learn import parts
from ssa_explorer.learn.sketching import Bands, Distortions

_RATIO = "‖Sx‖ / ‖x‖"


def lengths(measured: Distortions, index: int) -> go.Figure:
    """A histogram of the ratio for one sketch, between its extremes."""
    least, greatest = measured.least[index, 0], measured.greatest[index, 0]
    top = max(2.1, measured.greatest[:, 0].max() + 0.1)
    counts, edges = np.histogram(measured.samples[index], np.arange(0, top, 0.025))
    bars = go.Bar(
        x=(edges[1:] + edges[:-1]) / 2, y=counts, name="random x", marker_color=style.GUIDE,
        hovertemplate="%{y} vectors near %{x:.2f}",
    )  # fmt: skip
    extremes = [
        parts.curve([x, x], [0, 1.05 * counts.max()], name, {"color": colour, "width": 3})
        for x, name, colour in (
            (least, "least, ℓ", parts.FIRST),
            (greatest, "greatest, u", parts.SECOND),
        )
    ]
    x = parts.axis(_RATIO, range=[-0.03, top])
    return parts.figure([bars, *extremes], x, parts.axis("vectors"), bargap=0)


def distortion(measured: Distortions, index: int) -> go.Figure:
    sizes = measured.sizes
    smooth = np.geomspace(sizes[0], sizes[-1], 50)
    spread = np.sqrt(measured.dimension / smooth)
    each = np.repeat(sizes, measured.least.shape[1])
    traces = [
        parts.band(smooth, 1 - spread, 1 + spread, "estimate 1 ± √(d/s)"),
        parts.points(each, measured.least.ravel(), "ℓ", parts.FIRST, "triangle-up-open"),
        parts.points(each, measured.greatest.ravel(), "u", parts.SECOND, "triangle-down-open"),
    ]
    x = parts.axis("sketch size s", type="log", tickvals=sizes)
    figure = parts.figure(traces, x, parts.axis(_RATIO, rangemode="tozero"))
    return figure.add_vline(sizes[index], line=parts.guide())


def cond_band(bands: Bands, method: str) -> go.Figure:
    j, seen = parts.counted(bands.cond), bands.sketched_cond
    traces = [
        parts.curve(j, bands.cond, "cond(V)", style.line(method)),
        parts.curve(j, seen, "cond(SV)", parts.guide()),
        parts.band(j, np.maximum(seen / bands.kappa, 1), seen * bands.kappa, "band"),
    ]
    return parts.figure(traces, parts.axis(parts.VECTORS), style.log_axis("condition number"))


def residual_band(bands: Bands, method: str) -> go.Figure:
    j = parts.counted(bands.gmres)
    traces = [
        parts.curve(j, bands.sgmres, "sGMRES", style.line(method)),
        parts.curve(j, bands.gmres, "GMRES", style.line("full")),
        parts.band(j, bands.gmres, bands.sgmres_limit, "band"),
    ]
    return parts.figure(traces, parts.axis("step j"), style.log_axis("‖b − Ax‖ / ‖b‖"))
