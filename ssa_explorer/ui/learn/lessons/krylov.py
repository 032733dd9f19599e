"""Three bases of one Krylov space, and the solutions that floating point gets out of each."""

from dataclasses import dataclass, replace

import numpy as np
import plotly.graph_objects as go
import scipy.sparse as sp
import streamlit as st
from scipy.linalg import solve_triangular

import ssa_core as ssa
from ssa_explorer import numerals
from ssa_explorer.runs.run import Run
from ssa_explorer.ui.learn import controls, examples, layout, plots
from ssa_explorer.ui.learn.examples import ILL_CONDITIONED, Array, example, short_query
from ssa_explorer.ui.learn.lesson import Lesson, Trial

STEPS = 100
PLAIN = "plain"

_TEXT = r"""
We want to solve $Ax = b$, where $A$ has $N$ rows, perhaps millions. It is mostly zeros, so one
thing is cheap: multiplying a vector by it. Doing so again and again spans a **Krylov space**,

$$
\operatorname{span}\{b,\ Ab,\ A^2 b,\ \dots,\ A^{j-1} b\}.
$$

We look there for the $x$ with the least **residual** $\|b - Ax\|$.

Those vectors are its **plain** basis, and a poor one. Each product favours the same few directions,
so new vectors differ ever less from a mix of the old. The **condition number**
$\operatorname{cond}(V)$ of a basis $V$ measures this: it is 1 for perpendicular unit vectors.
A computer keeps 16 digits, so near $10^{16}$ some direction is lost in rounding.

The **Arnoldi process** cures this. From each new vector it subtracts the part along every earlier
one. That is the **full** basis, and solving with it is called **GMRES**. But step $j$ then works
through $j$ long vectors.

**Truncated** Arnoldi subtracts only the last $k$. Can a better choice of $k$ vectors keep the basis
sound for longer? That is the race which this site is about.
"""
_TO_TRY = (
    "Find where the plain basis passes the dotted line: soon after, its residual all but stops "
    "falling. Then raise k to 8, and truncated stays below that line for longer."
)


@dataclass(frozen=True)
class BasisCurves:
    """Entry j − 1 belongs to the first j vectors. `residual` is the true one, over ‖b‖."""

    cond: Array
    residual: Array


def measure_bases(run: Run) -> dict[str, BasisCurves]:
    """b, Ab, A²b, … scaled to unit norm, beside truncated and full Arnoldi. None is sketched."""
    A, b = examples.system(run)
    powers = [b / np.linalg.norm(b)]
    while len(powers) < run.m:
        w = A @ powers[-1]
        powers.append(w / np.linalg.norm(w))
    bases = {PLAIN: np.column_stack(powers)}
    for method in ("truncated", "full"):
        bases[method] = ssa.arnoldi(A, b, run.m, method=method, k=run.k).V[:, : run.m]
    return {
        name: BasisCurves(ssa.condition_numbers(V), _residuals(A, b, V))
        for name, V in bases.items()
    }


def _residuals(A: sp.csr_array, b: Array, V: Array) -> Array:
    """Least squares by QR. No rank is cut, so that only rounding limits the result."""
    Q, R = np.linalg.qr(A @ V)
    # Column j of the right-hand sides keeps j entries, and so gives the fit by j vectors.
    Qb = Q.conj().T @ b
    right_hand_sides = np.triu(np.tile(Qb[:, None], len(R)))
    Y = solve_triangular(R, right_hand_sides)
    return np.linalg.norm(b[:, None] - A @ (V @ Y), axis=0) / np.linalg.norm(b)


_cached_bases = examples.cached(measure_bases)


def _chart(values: dict[str, Array], title: str) -> go.Figure:
    plain = plots.for_log_axis(values[PLAIN])
    traces = [
        plots.method_curve("full", values["full"]),
        plots.curve(plots.counted(plain), plain, PLAIN, plots.solid(plots.PURPLE)),
        plots.method_curve("truncated", values["truncated"]),
    ]
    return plots.log_figure(traces, plots.VECTORS, title)


def summary(name: str, basis: BasisCurves) -> str:
    size, vectors = ssa.basis_size(basis.cond, ILL_CONDITIONED), len(basis.cond)
    if size < vectors:
        cond = f"passes $10^{{15}}$ with {size + 1} vectors"
    else:
        cond = f"ends at ${numerals.formula(basis.cond[-1], 2)}$"
    return (
        f"- **{name}**: cond(V) {cond}. With {vectors} vectors the residual is "
        f"${numerals.formula(basis.residual[-1], 2)}$."
    )


def show() -> list[Trial]:
    with layout.beside(_TEXT, _TO_TRY):
        with controls.row():
            family = controls.family("convdiff3d")
            k = controls.k(2)
        run = example(family, "full", "truncated", k=k, m=STEPS)
        bases = _cached_bases(run)
        st.markdown("\n".join(summary(name, basis) for name, basis in bases.items()))
        conds = {name: basis.cond for name, basis in bases.items()}
        residuals = {name: basis.residual for name, basis in bases.items()}
        layout.charts(
            (
                plots.mark_ill_conditioned(_chart(conds, "cond(V)"), conds.values()),
                "Three bases of the same space, all of unit vectors. Lower is better.",
            ),
            (
                _chart(residuals, plots.RESIDUAL),
                "The residual of the x found with each. Without rounding, all would be the same.",
            ),
        )
    return [
        Trial(
            "Join the race",
            "Here pinv chooses its k vectors, where truncated takes the last k. Whose cond(V) "
            "stays low for longer? The next lessons show how pinv chooses.",
            short_query(replace(run, methods=("full", "truncated", "pinv"))),
        )
    ]


LESSON = Lesson(tab="Krylov spaces", title="Why the plain basis fails", show=show)
