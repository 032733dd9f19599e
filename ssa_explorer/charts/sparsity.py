"""The plot of a matrix's sparsity pattern."""

import math

import numpy as np
import plotly.graph_objects as go

from ssa_explorer.charts import style
from ssa_explorer.results.pattern import Pattern

# Even the sparsest block stands out from both a white and a near-black page.
_COLOURS = [[0, "#56b4e9"], [0.5, "#1f83c9"], [1, "#8a4fd0"]]
_FRAME = {"showline": True, "mirror": True, "linecolor": style.GUIDE, "linewidth": 1}


def figure(pattern: Pattern, height: int = 360) -> go.Figure:
    n, width, counts = pattern.n, pattern.width, pattern.counts
    edges = np.minimum(np.arange(len(counts) + 1) * width, n) + 0.5
    shade = np.log10(np.where(counts > 0, counts, np.nan)).astype(np.float32)
    place = "row %{y:,.0f}, column %{x:,.0f}"
    hover = place if width == 1 else f"%{{customdata:,}} entries near {place}"
    heatmap = go.Heatmap(
        x=edges,
        y=edges,
        z=shade,
        zmin=0 if width > 1 else -1,
        zmax=math.log10(max(counts.max(), 2)) if width > 1 else 1,
        customdata=counts,
        colorscale=_COLOURS,
        showscale=False,
        hoverongaps=False,
        hovertemplate=f"{hover}<extra></extra>",
    )
    ticks = np.unique(np.linspace(1, n, 3).astype(int))
    axis = {
        **_FRAME,
        "constrain": "domain",
        "showgrid": False,
        "zeroline": False,
        "tickformat": ",d",
        "automargin": True,
        **({"tickvals": ticks} if n < 10 else {"nticks": 6}),
    }
    return go.Figure(heatmap).update_layout(
        height=height,
        margin={"l": 8, "r": 8, "t": 8, "b": 8},
        xaxis={**axis, "range": [0.5, n + 0.5], "side": "top"},
        yaxis={**axis, "range": [n + 0.5, 0.5], "scaleanchor": "x"},
    )
