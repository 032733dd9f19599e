"""sGMRES on bases that have become ill-conditioned, and why some runs stall."""

import math
from dataclasses import dataclass, replace

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import ssa_core as ssa
from ssa_explorer import numerals
from ssa_explorer.charts import style
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.runs.run import Run
from ssa_explorer.ui.learn import controls, examples, layout, plots
from ssa_explorer.ui.learn.examples import ILL_CONDITIONED, Array, example, short_query
from ssa_explorer.ui.learn.lesson import Lesson, Trial

_STEPS, _ROWS = 400, 1600
_TOLERANCE = 1e-12
_HEIGHT = 280

_TEXT = r"""
A run **stalls** when its residual stops falling while that of GMRES goes on. One would blame a
large $\operatorname{cond}(V)$. Yet some runs carry on well past $10^{15}$, and the paper leaves
open why.

A large $\operatorname{cond}(V)$ says that *some* direction is stored badly, perhaps an old one that
is no longer needed. Progress needs *new* directions. So ask how much of the newest vector lies
outside the span of the earlier ones. This is its **new share**:

$$
\nu_j = \frac{\operatorname{dist}(v_j,\ \operatorname{span} V_{j-1})}{\|v_j\|}.
$$

It is 1 for a perpendicular vector. Near $10^{-16}$, all that is new in $v_j$ is rounding error:
the space has stopped growing.

★ *This is this project's finding, and no theorem.* Past $\operatorname{cond}(V) = 10^{15}$, a run
tends to keep up while its share is above about $10^{-7}$, and to stall below that. In our test that
forecast was wrong about one time in seven; always answering “stalls” was wrong one time in five.
"""
_TO_TRY = (
    "Both bases pass 10¹⁵, but only pinv's new share drops to rounding level, and only pinv "
    "stalls. Choose omp, which keeps up. Then choose Grcar: omp falls behind although its "
    "share stays large, so the sign can mislead."
)


@dataclass(frozen=True)
class StallCurves:
    """A trace without its matrices, which would fill the cache. Entry j − 1 belongs to step j."""

    residual: Array
    cond: Array
    new_share: Array

    @property
    def ill_from(self) -> int | None:
        """The first step with cond(V) past ILL_CONDITIONED."""
        size = ssa.basis_size(self.cond, ILL_CONDITIONED)
        return size + 1 if size < len(self.cond) else None

    @property
    def late_share(self) -> float:
        """The median new share from that step on."""
        first = self.ill_from or 1
        return float(np.median(self.new_share[first - 1 :]))


def stall_curves(run: Run, method: str) -> StallCurves:
    trace = examples.trace(run, method)
    return StallCurves(trace.residual, trace.cond, trace.new_share)


def gmres_curves(family: str) -> StallCurves:
    run = example(family, REFERENCE, k=1, m=_STEPS, rows=_ROWS)
    return stall_curves(replace(run, rtol=_TOLERANCE), REFERENCE)


def run_beside(gmres: StallCurves, family: str, method: str, k: int) -> Run:
    """It takes as many steps as GMRES needed."""
    return example(family, method, k=k, m=len(gmres.residual), rows=_ROWS)


_cached_curves = examples.cached(stall_curves)
_cached_gmres = examples.cached(gmres_curves)


def _chart(values: dict[str, Array], title: str) -> go.Figure:
    traces = [plots.method_curve(name, own, reference="GMRES") for name, own in values.items()]
    return plots.log_figure(traces, plots.STEPS, title, _HEIGHT)


def _show_charts(curves: dict[str, StallCurves]) -> None:
    residuals = {name: own.residual for name, own in curves.items()}
    conds = {name: own.cond for name, own in curves.items()}
    shares = {name: own.new_share for name, own in curves.items()}
    layout.chart(
        _chart(residuals, plots.RESIDUAL),
        f"True residuals, until GMRES reaches 10⁻¹² or step {_STEPS}.",
    )
    layout.charts(
        (
            plots.mark_ill_conditioned(_chart(conds, "cond(V)"), conds.values()),
            "How badly the worst direction is stored.",
        ),
        (_chart(shares, "new share"), "How much of each vector is new."),
    )


def summary(method: str, curves: StallCurves, gmres: StallCurves) -> str:
    behind = math.log10(curves.residual[-1] / gmres.residual[-1])
    if not math.isfinite(behind):
        end = "with no usable x"
    elif behind < 1:
        end = "within a digit of GMRES"
    else:
        end = f"{behind:.1f} digits behind"
    if curves.ill_from:
        basis = (
            f"Its cond(V) passes $10^{{15}}$ at step {curves.ill_from}, and from there its median "
            f"new share is ${numerals.formula(curves.late_share, 1)}$."
        )
    else:
        basis = "Its cond(V) stays below $10^{15}$."
    return f"- **{style.label(method)}** ends {end}. {basis}"


def show() -> list[Trial]:
    with layout.beside(_TEXT, _TO_TRY):
        with controls.row():
            family = controls.family("convdiff2d")
            method = controls.method()
            k = controls.k(2)
        gmres = _cached_gmres(family)
        run = run_beside(gmres, family, method, k)
        curves = {REFERENCE: gmres}
        reached = numerals.formula(gmres.residual[-1], 2)
        lines = [f"After {run.m} steps the residual of GMRES is ${reached}$."]
        for name in dict.fromkeys(["truncated", method]):
            curves[name] = _cached_curves(replace(run, methods=(name,)), name)
            lines.append(summary(name, curves[name], gmres))
        st.markdown("\n".join(lines))
        _show_charts(curves)
    return [
        Trial(
            "Start afresh",
            "The lesson's run, with restarts: a method drops its basis before it is ruined, and "
            "goes on from its x so far. Against the lesson, who gains, and who loses?",
            short_query(replace(run, methods=tuple(curves), restart=run.m)),
        )
    ]


LESSON = Lesson(tab="Stalls ★", title="Why a run stalls", show=show)
