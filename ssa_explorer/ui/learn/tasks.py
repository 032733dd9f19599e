"""The lesson on f(A)b and eigenvalues."""

import streamlit as st

from ssa_explorer.charts import style
from ssa_explorer.charts.learn import runs as figures
from ssa_explorer.learn import tasks
from ssa_explorer.learn.example import Example
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.ui.learn import parts

_errors = parts.cached(tasks.errors)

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

_TRIALS = {
    "funm": (
        "A function of a matrix",
        "The inverse square root of A, times b. How small can k be?",
    ),
    "eigs": ("Three eigenvalues", "Replay the run. Do the eigenvalues stay put once found?"),
}


def show() -> list[parts.Trial]:
    to_try = (
        "For the eigenvalues, truncated gets below 10⁻⁸ and then loses it all, while pinv keeps "
        "what it has found. Lower k to 1, and pinv fails at both tasks."
    )
    with parts.beside(_TEXT, to_try):
        with parts.controls():
            method, k = parts.method(), parts.k(5)
        methods = tuple(dict.fromkeys(("full", "truncated", method)))
        found, trials = {}, []
        for task, (family, settings) in tasks.TASKS.items():
            found[task] = {
                name: _errors(
                    task, Example(family, name, 1 if name == REFERENCE else k, tasks.STEPS)
                )
                for name in methods
            }
            query = Example(family, method, k, tasks.STEPS).link(*methods, task=task, **settings)
            trials.append(parts.Trial(*_TRIALS[task], query))
        st.markdown("\n".join(summary(x, found["funm"][x], found["eigs"][x]) for x in methods))
        parts.charts(
            (
                figures.errors(found["funm"], "relative error"),
                "$A^{-1/2}b$ for the complex Helmholtz matrix, against a converged answer.",
            ),
            (
                figures.errors(found["eigs"], "‖Ax − θx‖ / ‖θx‖"),
                "The worst of the three leftmost guesses, for 3-D convection–diffusion.",
            ),
        )
    return trials


def summary(name: str, function: tasks.Errors, pairs: tasks.Errors) -> str:
    error, last, best = (
        parts.number(float(x), 1)
        for x in (function.values[-1], pairs.values[-1], pairs.values.min())
    )
    earlier = f", after ${best}$ at step {pairs.best_step}" if pairs.was_lost else ""
    return (
        f"- **{style.label(name)}** ends with an error of ${error}$ in $f(A)b$, and a residual of "
        f"${last}$ in the eigenpairs{earlier}."
    )
