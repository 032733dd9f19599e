"""Figures that follow a few bases through a whole run."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from ssa_explorer.charts import style
from ssa_explorer.charts.learn import parts
from ssa_explorer.learn.example import ILL_CONDITIONED
from ssa_explorer.learn.krylov import PLAIN
from ssa_explorer.learn.tasks import Errors
from ssa_explorer.runs.methods import REFERENCE

STEPS = "step j"
RESIDUAL = "‖b − Ax‖ / ‖b‖"
_FLOOR = 1e-17


def curves(
    values: Mapping[str, np.ndarray], x: str, y: str, height: int = 400, full: str = "full",
    steps: Mapping[str, np.ndarray] | None = None,
) -> go.Figure:  # fmt: skip
    """The orthonormal basis is called `full`, and is drawn wide, so that it shows under a tie."""
    traces = []
    for name, own in sorted(values.items(), key=lambda item: item[0] != REFERENCE):
        if name == PLAIN:
            label, line = name, {"color": parts.FIRST, "width": 2.4}
        else:
            label, line = style.label(name), style.line(name)
        if name == REFERENCE:
            label, line = full, line | {"width": 6, "dash": "solid", "color": parts.UNDERLAY}
        shown = np.where(np.isfinite(own), np.maximum(own, _FLOOR), np.nan)
        traces.append(parts.curve(steps[name] if steps else parts.counted(own), shown, label, line))
    return parts.figure(traces, parts.axis(x), style.log_axis(y), height)


def conditions(
    values: Mapping[str, np.ndarray], x: str, height: int = 400, full: str = "full"
) -> go.Figure:
    """With a line where a basis counts as ill-conditioned, if one gets there."""
    figure = curves(values, x, "cond(V)", height, full)
    if any(cond.max() > ILL_CONDITIONED for cond in values.values()):
        figure.add_hline(ILL_CONDITIONED, line=parts.guide())
    return figure


def errors(found: Mapping[str, Errors], title: str) -> go.Figure:
    values = {name: one.values for name, one in found.items()}
    return curves(values, STEPS, title, steps={name: one.steps for name, one in found.items()})
