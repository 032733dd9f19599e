"""The bounds on condition growth, over a real run."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from ssa_explorer.charts import style
from ssa_explorer.runs.run import Run
from ssa_explorer.ui.learn import controls, examples, layout, plots
from ssa_explorer.ui.learn.examples import CUT_NOTE, UNSKETCHED, example, short_query
from ssa_explorer.ui.learn.growth import Growth, growth_of
from ssa_explorer.ui.learn.lesson import Lesson, Trial

_STEPS = 40

_TEXT = r"""
Add a unit vector $v$ to a basis $V$ of unit columns.

**The η bound.** With $\eta$ the cosine of the angle between $v$ and the span of $V$,

$$
\operatorname{cond}([V, v]) \le \sqrt{\frac{1 + \eta}{1 - \eta}}\,\operatorname{cond}(V).
$$

**The theorem** needs only the overlap $\alpha = \|V^* v\|$ and the extreme singular values of $V$,
$\sigma_{\min}$ and $\sigma_{\max}$. Let

$$
\lambda_\pm(\sigma) = \frac{1 + \sigma^2 \pm \sqrt{(1 - \sigma^2)^2 + 4\alpha^2}}{2}.
$$

If $\alpha < \sigma_{\min}$, then

$$
\sigma_{\min}([V, v])^2 \ge \lambda_-(\sigma_{\min}),
$$

and, as its **corollary**,

$$
\operatorname{cond}([V, v])^2 \le \frac{\lambda_+(\sigma_{\max})}{\lambda_-(\sigma_{\min})}.
$$

So a rule should keep $\alpha$ small, and ever smaller as $\sigma_{\min}$ falls.
"""
_TO_TRY = (
    "Raise k from 4 to 8: the early overlaps shrink, and the theorem applies at more steps. "
    "Wherever α passes the smallest singular value, only the η bound is left."
)


def growth_of_run(run: Run) -> Growth:
    """The bounds need unit columns, which a sketched method gives to SV and not to V."""
    (method,) = run.methods
    basis = examples.cut_basis(run, method)
    return growth_of(basis.V if method in UNSKETCHED else basis.SV)


_cached_growth = examples.cached(growth_of_run)


def _cond_chart(growth: Growth, method: str) -> go.Figure:
    j = plots.counted(growth.cond, first=2)
    traces = [
        plots.curve(j, growth.cond, "measured", style.line(method)),
        plots.points(j, growth.eta_bound, "η bound", plots.PURPLE, "circle-open"),
        plots.points(j, growth.cond_bound, "corollary", plots.TEAL, "triangle-down"),
    ]
    return _shaded_figure(traces, "condition number", growth)


def _sigma_chart(growth: Growth, method: str) -> go.Figure:
    j = plots.counted(growth.sigma, first=2)
    # Orthogonal vectors have an α at rounding level, which would flatten everything else.
    alpha = np.where(growth.alpha > 1e-8, growth.alpha, np.nan)
    traces = [
        plots.curve(j, growth.sigma, "measured", style.line(method)),
        plots.points(j, growth.sigma_bound, "theorem", plots.TEAL, "triangle-up"),
        plots.points(j, alpha, "α", style.GUIDE, "x-thin-open", size=6),
    ]
    return _shaded_figure(traces, f"{plots.SIGMA_MIN} and α", growth)


def _shaded_figure(traces: list[go.Scatter], title: str, growth: Growth) -> go.Figure:
    """A figure with each stretch shaded in which the theorem's hypothesis fails."""
    # With the padding, every stretch has two edges. Entry i is drawn at i + 2, so its left edge
    # is at i + 1.5.
    holds = np.concatenate([[True], growth.holds, [True]])
    edges = np.flatnonzero(holds[1:] != holds[:-1]) + 1.5
    shapes = [
        go.layout.Shape(
            type="rect",
            x0=start,
            x1=end,
            yref="paper",
            y0=0,
            y1=1,
            fillcolor=style.SHADE,
            line_width=0,
            layer="below",
        )
        for start, end in edges.reshape(-1, 2)
    ]
    x = plots.axis(plots.VECTORS, range=[1, len(growth.cond) + 2])
    return plots.figure(traces, x, style.log_axis(title), shapes=shapes)


def _summary(growth: Growth, method: str) -> str:
    basis = "$V$" if method in UNSKETCHED else "the sketched basis $SV$"
    shade = "" if growth.holds.all() else ", and fails in the shade"
    return (
        rf"The hypothesis $\alpha < \sigma_{{\min}}$ holds at **{growth.holds.sum()} of "
        f"{len(growth.holds)}** steps{shade}. The bounds are applied to "
        f"{basis}, whose columns this method scales to unit norm."
    )


def show() -> list[Trial]:
    with layout.beside(_TEXT, _TO_TRY):
        with controls.row():
            k = controls.k(4)
            family = controls.family("helmholtz")
            method = controls.method()
        run = example(family, method, k=k, m=_STEPS)
        growth = _cached_growth(run)
        st.markdown(_summary(growth, method))
        cond_caption = "Upper bounds, each from the basis one step earlier."
        if len(growth.cond) < _STEPS:
            cond_caption += f" {CUT_NOTE}"
        layout.charts(
            (_cond_chart(growth, method), cond_caption),
            (
                _sigma_chart(growth, method),
                "The theorem's lower bound, and the overlap α of each new vector.",
            ),
        )
    return [
        Trial(
            "Watch the singular values",
            "Replay the lesson's run. Does one singular value sink alone, or do many follow it?",
            short_query(run),
        )
    ]


LESSON = Lesson(tab="Bounds", title="How fast can the basis decay?", show=show)
