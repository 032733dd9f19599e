"""The rules side by side: in one step from the same basis, and each building its own."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

import ssa_core as ssa
from ssa_explorer.charts import style
from ssa_explorer.runs.run import Run
from ssa_explorer.ui.learn import examples, plots
from ssa_explorer.ui.learn.examples import CUT_NOTE, UNSKETCHED, Array, CutBasis

COND_CAPTION = f"Each rule left to build its own basis. {CUT_NOTE}"


@dataclass(frozen=True)
class RuleChoice:
    """What a rule subtracts, and the exact cond(V) with the vector that results.

    With d = c − h the coefficients that it leaves behind and ρ the part of Sw outside the span
    of SV, `coefficient_term` is ‖d‖² / ρ² and `residual_term` is ‖SV d‖² / ρ².
    """

    indices: NDArray[np.intp]
    coefficients: Array
    cond: float
    coefficient_term: float
    residual_term: float


@dataclass(frozen=True)
class StepChoices:
    """Step j: `fit` is c = (SV)⁺ Sw, `correlations` is (SV)* Sw, and `cond` is cond(V_j)."""

    j: int
    fit: Array
    correlations: Array
    cond: float
    choices: dict[str, RuleChoice]


def take_step(run: Run, basis: CutBasis, j: int) -> StepChoices:
    """Let each method of the run take step j from `basis`, or the last step that it has."""
    A, b = examples.system(run)
    S = examples.sketch_of(run, len(b))
    j = min(j, len(basis.cond) - 1)
    V, SV, H = basis.V[:, :j], basis.SV[:, :j], basis.H[:j, : j - 1]
    w = A @ V[:, -1]
    Sw = S @ w
    c = np.linalg.lstsq(SV, Sw)[0]
    rho = np.linalg.norm(Sw - SV @ c)
    choices = {}
    for method in run.methods:
        if method in UNSKETCHED:
            I, h = ssa.select(V, w, method=method, k=run.k, H=H)
        else:
            I, h = ssa.select(SV, Sw, method=method, k=run.k, H=H)
        v = w - V[:, I] @ h
        # Scaled like the vectors before it, so that only the choice differs between rules.
        v /= np.linalg.norm(v if basis.method in UNSKETCHED else S @ v)
        sigma = ssa.singular_values(np.column_stack([V, v]))
        d = c.copy()
        d[I] -= h
        choices[method] = RuleChoice(
            indices=I,
            coefficients=h,
            cond=sigma[0] / sigma[-1],
            coefficient_term=float(np.linalg.norm(d) / rho) ** 2,
            residual_term=float(np.linalg.norm(SV @ d) / rho) ** 2,
        )
    return StepChoices(j, c, SV.conj().T @ Sw, basis.cond[j - 1], choices)


def cond_curves(run: Run) -> dict[str, Array]:
    """The exact cond(V_j) when each method builds its own basis, up to COND_LIMIT."""
    return {method: examples.cut_basis(run, method).cond for method in run.methods}


cached_cond_curves = examples.cached(cond_curves)
_cached_basis = examples.cached(examples.cut_basis)


@examples.cached
def cached_step(run: Run, built_by: str, j: int) -> StepChoices:
    return take_step(run, _cached_basis(run, built_by), j)


def cond_chart(
    curves: dict[str, Array], j: int, bold: str, height: int = plots.HEIGHT
) -> go.Figure:
    """cond(V_j) for each method, with a line at step j."""
    traces = []
    for method, cond in curves.items():
        line = style.line(method, width=3.6 if method == bold else 2)
        traces.append(plots.curve(plots.counted(cond), cond, style.label(method), line))
    figure = plots.log_figure(traces, plots.VECTORS, "cond(V<sub>j</sub>)", height)
    return figure.add_vline(j, line=plots.guide())


def note_if_earlier(step: StepChoices, wanted: int) -> str:
    if step.j == wanted:
        return ""
    return f" This basis is too ill-conditioned to show beyond step {step.j}."
