"""A closer look at finished methods: the vectors they chose, how many, and what it cost."""

from collections.abc import Mapping

import numpy as np

from ssa_core import Trace
from ssa_explorer.charts import style
from ssa_explorer.charts.panel import Chart, numbers
from ssa_explorer.runs import methods

PHASE_COLOURS = {
    "product": "#8a8f98",
    "sketch": "#56b4e9",
    "selection": "#e69f00",
    "update": "#009e73",
}
_MOST_MARKERS = 4000
_MOST_CELLS = 250


def pattern_chart(method: str, trace: Trace) -> Chart:
    """Column j of H has an entry in row i if step j projected against vector i."""
    chosen = np.triu(trace.H) != 0
    colour = style.line(method)["color"]
    rows, columns = np.nonzero(chosen)
    if len(rows) <= _MOST_MARKERS:
        data: dict[str, object] = {
            "type": "scatter",
            "mode": "markers",
            "x": (columns + 1).tolist(),
            "y": (rows + 1).tolist(),
            "marker": {
                "symbol": "square",
                "size": float(np.clip(230 / max(trace.steps, 1), 2.2, 12)),
                "color": colour,
            },
            "hovertemplate": "step %{x} chose vector %{y}<extra></extra>",
        }
    else:
        width = -(-trace.steps // _MOST_CELLS)
        cells = np.zeros((-(-trace.steps // width),) * 2, int)
        cells[rows // width, columns // width] = 1
        first = (width + 1) / 2
        data = {
            "type": "heatmap",
            "z": cells.tolist(),
            "x0": first,
            "dx": width,
            "y0": first,
            "dy": width,
            "zmin": 0,
            "zmax": 1,
            "colorscale": [[0, "rgba(0,0,0,0)"], [1, colour]],
            "showscale": False,
            "hoverinfo": "skip",
        }
    end = trace.steps + 1
    layout = {
        "xaxis": {"title": {"text": "step j"}, "range": [0, end]},
        "yaxis": {"title": {"text": "vector i"}, "range": [end, 0]},
    }
    figure = {"data": [data | {"name": style.label(method)}], "layout": layout}
    return Chart(f"pattern-{method}", style.label(method), f"{len(rows):,} entries", figure)


def updates_chart(traces: Mapping[str, Trace]) -> Chart:
    """Full Arnoldi's k = j would flatten the others, so the axis leaves it to run off the top."""
    others = [t.updates.max(initial=1) for name, t in traces.items() if methods.get(name).uses_k]
    data = [
        _line(method, trace.updates.tolist(), "%{y} vectors") for method, trace in traces.items()
    ]
    yaxis = {"title": {"text": "k"}} | ({"range": [0, 1.3 * max(others) + 1]} if others else {})
    figure = {"data": data, "layout": {"xaxis": {"title": {"text": "m"}}, "yaxis": yaxis}}
    return Chart("updates", "The k of each step", "vectors projected against", figure)


def total_cost_chart(traces: Mapping[str, Trace]) -> Chart:
    data = [
        _line(method, numbers(np.sum(list(trace.seconds.values()), axis=0)), "%{y:.3g} s")
        for method, trace in traces.items()
    ]
    figure = {"data": data, "layout": _time_axes()}
    return Chart("cost", "Time to build the basis", "without diagnostics", figure)


def phase_chart(method: str, trace: Trace) -> Chart:
    data = [
        {
            "type": "scatter",
            "name": phase,
            "legendgroup": phase,
            "stackgroup": "time",
            "x0": 1,
            "dx": 1,
            "y": numbers(seconds),
            "mode": "lines",
            "line": {"color": PHASE_COLOURS[phase], "width": 1},
            "hovertemplate": f"{phase}<br>m = %{{x}}: %{{y:.3g}} s<extra></extra>",
        }
        for phase, seconds in trace.seconds.items()
    ]
    subtitle = f"diagnostics took another {trace.diagnostic_seconds:.2g} s"
    figure = {"data": data, "layout": _time_axes()}
    return Chart(f"cost-{method}", style.label(method), subtitle, figure)


def _time_axes() -> dict[str, object]:
    return {
        "xaxis": {"title": {"text": "m"}},
        "yaxis": {"title": {"text": "seconds"}, "rangemode": "tozero"},
    }


def _line(method: str, values: list[float | None], hover: str) -> dict[str, object]:
    return {
        "type": "scatter",
        "name": style.label(method),
        "legendgroup": method,
        "x0": 1,
        "dx": 1,
        "y": values,
        "mode": "lines",
        "line": style.line(method),
        "hovertemplate": f"%{{fullData.name}}<br>m = %{{x}}: {hover}<extra></extra>",
    }
