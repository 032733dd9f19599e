"""What a sketch's distortion means for the residual of sGMRES, and for cond(V)."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import ssa_core as ssa
from ssa_explorer import numerals
from ssa_explorer.charts import style
from ssa_explorer.runs.run import Run
from ssa_explorer.ui.learn import controls, examples, layout, plots
from ssa_explorer.ui.learn.examples import CUT_NOTE, Array, example, short_query
from ssa_explorer.ui.learn.lesson import Lesson, Trial

_K, _STEPS = 5, 40
_SMALLEST_RESIDUAL = 1e-10

_TEXT = r"""
GMRES takes $x = Vy$ and minimises $\|b - AVy\|$, which is easy only because $V$ is orthonormal.
**Sketched GMRES** (sGMRES) takes any basis $V$ of the Krylov space and solves a problem with
just $s$ rows:

$$
\min_y \|S(b - AVy)\|.
$$

After $m$ steps all residuals lie in one subspace, of dimension $d = m + 1$. There $S$ can
misjudge which of two is shorter by the distortion $\kappa$ at most, so

$$
\|r_\text{GMRES}\| \le \|r_\text{sGMRES}\| \le \kappa\,\|r_\text{GMRES}\|.
$$

So we may skip most of the orthogonalisation. The catch is rounding: as
$\operatorname{cond}(V)$ nears $10^{16}$, the basis loses directions, and sGMRES may stall. The
sketch lets us watch for that cheaply:

$$
\frac{1}{\kappa} \le \frac{\operatorname{cond}(V)}{\operatorname{cond}(SV)} \le \kappa.
$$
"""
_TO_TRY = (
    "Lower s / d to 1.1 and both bands flare as the basis fills the sketch. Change the method: "
    "cond(V) changes, but while it is moderate the residual does not, since the Krylov space "
    "is the same. With the directed graph and corr, cond(V) grows so fast that the curves end "
    "early."
)


@dataclass(frozen=True)
class Bands:
    """Entry j − 1 belongs to V_j, or to the iterate after j steps. Residuals are over ‖b‖.

    kappa: the greatest ‖S x‖ / ‖x‖ over the least, on the span of V_j.
    ideal: the residual of sGMRES with this sketch and an orthonormal basis.
    """

    kappa: Array
    cond: Array
    sketched_cond: Array
    gmres: Array
    sgmres: Array
    ideal: Array

    @property
    def is_cut(self) -> bool:
        return len(self.cond) <= _STEPS

    @property
    def basis_effect(self) -> float:
        """The most by which the basis changes the residual, relatively."""
        return float(np.abs(self.sgmres / self.ideal - 1).max())

    @property
    def sgmres_limit(self) -> Array:
        """The residuals after j steps lie in the span of V_{j+1}, so its κ applies."""
        return self.gmres * self.kappa[1 : len(self.gmres) + 1]


def measure_bands(run: Run) -> Bands:
    (method,) = run.methods
    A, b = examples.system(run)
    S = examples.sketch_of(run, len(b))
    basis = examples.cut_basis(run, method)
    kappa = ssa.condition_numbers(S @ np.linalg.qr(basis.V)[0])

    gmres = ssa.trace(A, b, len(kappa) - 1, method="full", rtol=_SMALLEST_RESIDUAL).residual
    gmres = gmres[gmres >= _SMALLEST_RESIDUAL]
    steps = len(gmres)
    sgmres = examples.trace(run, method).residual[:steps]

    AQ = A @ ssa.arnoldi(A, b, steps, method="full").V[:, :steps]
    SAQ, Sb = S @ AQ, S @ b
    ideal = np.empty(steps)
    for j in range(1, steps + 1):
        y = np.linalg.lstsq(SAQ[:, :j], Sb)[0]
        ideal[j - 1] = np.linalg.norm(b - AQ[:, :j] @ y) / np.linalg.norm(b)
    return Bands(kappa, basis.cond, ssa.condition_numbers(basis.SV), gmres, sgmres, ideal)


_cached_bands = examples.cached(measure_bands)


def _residual_chart(bands: Bands, method: str) -> go.Figure:
    j = plots.counted(bands.gmres)
    traces = [
        plots.curve(j, bands.sgmres, "sGMRES", style.line(method)),
        plots.curve(j, bands.gmres, "GMRES", style.line("full")),
        plots.band(j, bands.gmres, bands.sgmres_limit, "band"),
    ]
    return plots.log_figure(traces, plots.STEPS, plots.RESIDUAL)


def _cond_chart(bands: Bands, method: str) -> go.Figure:
    j = plots.counted(bands.cond)
    lower = np.maximum(bands.sketched_cond / bands.kappa, 1)
    upper = bands.sketched_cond * bands.kappa
    traces = [
        plots.curve(j, bands.cond, "cond(V)", style.line(method)),
        plots.curve(j, bands.sketched_cond, "cond(SV)", plots.guide()),
        plots.band(j, lower, upper, "band"),
    ]
    return plots.log_figure(traces, plots.VECTORS, "condition number")


def effect_of_basis(bands: Bands) -> str:
    effect = "less than 0.1%" if bands.basis_effect < 1e-3 else f"up to {bands.basis_effect:.1%}"
    steps = len(bands.sgmres)
    text = f"Over these {steps} steps, an orthonormal basis would change it by {effect}."
    if bands.is_cut:
        text += " Then this method's cond(V) passes $10^{10}$, and the curves end."
    return text


def show() -> list[Trial]:
    with layout.beside(_TEXT, _TO_TRY):
        with controls.row():
            oversampling = controls.oversampling()
            kind = controls.sketch()
            family = controls.family("helmholtz")
            method = controls.method()
        run = example(family, method, k=_K, m=_STEPS, sketch=kind, oversampling=oversampling)
        bands = _cached_bands(run)
        worst_ratio = float((bands.sgmres / bands.gmres).max())
        st.markdown(
            rf"With $s = {run.s}$ the distortion reaches "
            rf"$\kappa = {numerals.formula(bands.kappa[-1])}$. The sGMRES residual stays within "
            f"${numerals.formula(worst_ratio)}$ times that of GMRES. {effect_of_basis(bands)}"
        )
        cond_caption = f"The band around cond(SV) must hold cond(V). Here k = {_K}."
        if bands.is_cut:
            cond_caption += f" {CUT_NOTE}"
        layout.charts(
            (
                _residual_chart(bands, method),
                "True residuals. The band uses the κ measured on the space of each step.",
            ),
            (_cond_chart(bands, method), cond_caption),
        )
    longer = example(family, "full", method, k=_K, m=200, sketch=kind, oversampling=oversampling)
    return [
        Trial(
            "Past the lesson's last step",
            "The lesson's run, with more steps and a sketch to match. How large does cond(V) get "
            "before the residual leaves that of GMRES, if it does?",
            short_query(longer),
        )
    ]


LESSON = Lesson(tab="sGMRES", title="GMRES without an orthogonal basis", show=show)
