"""The lesson on why a run stalls."""

import math

import streamlit as st

from ssa_explorer.charts import style
from ssa_explorer.charts.learn import runs as figures
from ssa_explorer.learn import stalls
from ssa_explorer.learn.example import Example
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.ui.learn import parts

_race = parts.cached(stalls.race)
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


def show() -> list[parts.Trial]:
    to_try = (
        "Both bases pass 10¹⁵, but only pinv's new share drops to rounding level, and only pinv "
        "stalls. Choose omp, which keeps up. Then choose Grcar: omp falls behind although its "
        "share stays large, so the sign can mislead."
    )
    with parts.beside(_TEXT, to_try):
        with parts.controls():
            family, method, k = parts.family("convdiff2d"), parts.method(), parts.k(2)
        example, courses = _race(Example(family, method, k, stalls.STEPS, rows=stalls.ROWS))
        gmres = courses[REFERENCE].residual[-1]
        lines = [summary(name, one, gmres) for name, one in courses.items() if name != REFERENCE]
        st.markdown(
            f"After {example.m} steps the residual of GMRES is ${parts.number(gmres, 2)}$.\n"
            + "\n".join(lines)
        )
        residual, cond, share = (
            {name: getattr(one, curve) for name, one in courses.items()}
            for curve in ("residual", "cond", "new_share")
        )
        parts.chart(
            figures.curves(residual, figures.STEPS, figures.RESIDUAL, _HEIGHT, "GMRES"),
            f"True residuals, until GMRES reaches 10⁻¹² or step {stalls.STEPS}.",
        )
        parts.charts(
            (
                figures.conditions(cond, figures.STEPS, _HEIGHT, "GMRES"),
                "How badly the worst direction is stored.",
            ),
            (
                figures.curves(share, figures.STEPS, "new share", _HEIGHT, "GMRES"),
                "How much of each vector is new.",
            ),
        )
    return [
        parts.Trial(
            "Start afresh",
            "The lesson's run, with restarts: a method drops its basis before it is ruined, and "
            "goes on from its x so far. Against the lesson, who gains, and who loses?",
            example.link("full", "truncated", method, restart=example.m),
        )
    ]


def summary(name: str, course: stalls.Course, gmres: float) -> str:
    behind = math.log10(course.residual[-1] / gmres)
    end = "within a digit of GMRES" if behind < 1 else f"{behind:.1f} digits behind"
    if not math.isfinite(behind):
        end = "with no usable x"
    basis = "Its cond(V) stays below $10^{15}$."
    if course.ill_from:
        basis = (
            f"Its cond(V) passes $10^{{15}}$ at step {course.ill_from}, and from there its median "
            f"new share is ${parts.number(course.late_share, 1)}$."
        )
    return f"- **{style.label(name)}** ends {end}. {basis}"
