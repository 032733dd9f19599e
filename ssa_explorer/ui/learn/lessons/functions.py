"""One basis, read for f(A)b and for eigenvalues."""

from dataclasses import dataclass, replace

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from ssa_explorer import numerals
from ssa_explorer.charts import style
from ssa_explorer.runs import tasks
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.runs.run import Run
from ssa_explorer.ui.learn import controls, examples, layout, plots
from ssa_explorer.ui.learn.examples import Array, example, short_query
from ssa_explorer.ui.learn.lesson import Lesson, Trial

_STEPS = 130

_TEXT = r"""
Solving $Ax = b$ is only one use of the basis $V$. With the sketch $S$ it also gives a small
stand-in for $A$, with one row and column for each basis vector:

$$
M = (SV)^+ SAV.
$$

**Functions of a matrix.** The vector $e^{tA}b$ solves $x' = Ax$ from $x(0) = b$, and other problems
ask for $A^{-1/2}b$. The matrix $f(A)$ is too large to form, but $f(M)$ is not:

$$
f(A)\,b \approx V f(M)\,(SV)^+ Sb.
$$

**Eigenvalues.** If $My = \theta y$, then $\theta$ and $x = Vy$ are a guess at an eigenvalue of $A$
and its eigenvector. The residual $\|Ax - \theta x\|$ says how good a guess.

The basis is built just as before, so the same rules compete. But there is a new danger: a ruined
basis can give $M$ eigenvalues that belong to no eigenvector of $A$, and so spoil an answer that
was already good.
"""
_TO_TRY = (
    "For the eigenvalues, truncated gets below 10⁻⁸ and then loses it all, while pinv keeps "
    "what it has found. Lower k to 1, and pinv fails at both tasks."
)


def function_run(*methods: str, k: int) -> Run:
    run = example("helmholtz", *methods, k=k, m=_STEPS)
    return replace(run, task=tasks.FUNM, f="invsqrt", t="1")


def eigenvalue_run(*methods: str, k: int) -> Run:
    run = example("convdiff3d", *methods, k=k, m=_STEPS)
    return replace(run, task=tasks.EIGS, nev=3, which="SR")


@dataclass(frozen=True)
class ErrorCurve:
    """The error of f(A)b, or the worst eigenpair's residual, at the steps that were evaluated."""

    steps: np.ndarray
    values: Array

    @property
    def best_step(self) -> int:
        return int(self.steps[self.values.argmin()])

    @property
    def was_lost(self) -> bool:
        """Whether the last value is far worse than an earlier one."""
        return bool(self.values[-1] > 100 * self.values.min())


def error_curve(run: Run) -> ErrorCurve:
    (method,) = run.methods
    values = examples.trace(run, method).residual
    known = np.flatnonzero(~np.isnan(values))
    return ErrorCurve(known + 1, values[known])


_cached_curve = examples.cached(error_curve)


def _cached_curves(run: Run) -> dict[str, ErrorCurve]:
    curves = {}
    for method in run.methods:
        k = 1 if method == REFERENCE else run.k  # it ignores k, so one curve serves for all
        curves[method] = _cached_curve(replace(run, methods=(method,), k=k))
    return curves


def _chart(curves: dict[str, ErrorCurve], title: str) -> go.Figure:
    traces = [plots.method_curve(method, own.values, own.steps) for method, own in curves.items()]
    return plots.log_figure(traces, plots.STEPS, title)


def summary(method: str, function: ErrorCurve, pairs: ErrorCurve) -> str:
    error = numerals.formula(function.values[-1], 1)
    residual = numerals.formula(pairs.values[-1], 1)
    earlier = ""
    if pairs.was_lost:
        best = numerals.formula(float(pairs.values.min()), 1)
        earlier = f", after ${best}$ at step {pairs.best_step}"
    return (
        f"- **{style.label(method)}** ends with an error of ${error}$ in $f(A)b$, and a residual "
        f"of ${residual}$ in the eigenpairs{earlier}."
    )


def show() -> list[Trial]:
    with layout.beside(_TEXT, _TO_TRY):
        with controls.row():
            method = controls.method()
            k = controls.k(5)
        for_function = function_run(REFERENCE, "truncated", method, k=k)
        for_eigenvalues = eigenvalue_run(REFERENCE, "truncated", method, k=k)
        errors, residuals = _cached_curves(for_function), _cached_curves(for_eigenvalues)
        st.markdown("\n".join(summary(name, errors[name], residuals[name]) for name in errors))
        layout.charts(
            (
                _chart(errors, "relative error"),
                "$A^{-1/2}b$ for the complex Helmholtz matrix, against a converged answer.",
            ),
            (
                _chart(residuals, "‖Ax − θx‖ / ‖θx‖"),
                "The worst of the three leftmost guesses, for 3-D convection–diffusion.",
            ),
        )
    return [
        Trial(
            "A function of a matrix",
            "The inverse square root of A, times b. How small can k be?",
            short_query(for_function),
        ),
        Trial(
            "Three eigenvalues",
            "Replay the run. Do the eigenvalues stay put once found?",
            short_query(for_eigenvalues),
        ),
    ]


LESSON = Lesson(tab="f(A)b, eigenvalues", title="The same basis, other questions", show=show)
