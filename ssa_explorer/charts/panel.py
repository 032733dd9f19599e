"""Small pieces of figures.

Figures are dictionaries in Plotly's schema, because building `go.Figure` objects would cost more
than the computation that they show.
"""

import math
from collections.abc import Iterable
from typing import Any

from ssa_explorer.charts import style

_ACROSS = {"xref": "paper", "x0": 0, "x1": 1, "layer": "below"}


def numbers(values: Iterable[float]) -> list[float | None]:
    """Seven digits are plenty to draw. JSON has no infinity, so that becomes a gap."""
    return [float(f"{x:.7g}") if math.isfinite(x) else None for x in values]


def decades(low: float, high: float) -> dict[str, Any]:
    """A logarithmic axis from 10**low to 10**high."""
    margin = 0.025 * (high - low)
    return style.log_axis(range=[low - margin, high + margin])


def guide(value: float, text: str) -> dict[str, Any]:
    """A line across the plot, shown if the axis reaches it."""
    line = {"color": style.GUIDE, "width": 1.2, "dash": "dot"}
    label = {"text": f" {text}", "textposition": "start", "yanchor": "bottom"}
    return _ACROSS | {"type": "line", "y0": value, "y1": value, "line": line, "label": label}


def noise_zones(level: float, text: str = "rounding noise") -> list[dict[str, Any]]:
    """Shades what lies above this level or below its inverse, as far as the axis reaches."""
    label = {"text": text, "textposition": "middle left"}
    zone = {"type": "rect", "fillcolor": style.SHADE, "line": {"width": 0}, "label": label}
    return [_ACROSS | zone | {"y0": level**sign, "y1": 1e99**sign} for sign in (1, -1)]
