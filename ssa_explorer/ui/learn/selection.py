"""The lessons on a single step and on the lookahead rule."""

from dataclasses import replace

import streamlit as st

import ssa_core as ssa
from ssa_explorer.charts import style
from ssa_explorer.charts.learn import selection as figures
from ssa_explorer.charts.learn.parts import condition_curves
from ssa_explorer.learn import example as examples
from ssa_explorer.learn.example import METHODS, RULES, Array, Example
from ssa_explorer.learn.step import Step, take_step
from ssa_explorer.ui.learn import parts

_run, _curves = parts.cached(examples.run), parts.cached(examples.condition_curves)
_STEPS, _LOOKAHEAD_STEPS = 30, 80
_RIVALS = ("truncated", "pinv", "greedy", "lookahead")

_STEP = r"""
Step $j$ of Arnoldi forms $w = Av_j$ and subtracts a multiple of each of the $j$ vectors so far.
To save work, subtract only $k$ of them:

$$
v_{j+1} \propto w - \sum_{i \in I} h_i v_i, \quad |I| = k.
$$

Without rounding, the Krylov space is the same for any $I$ and $h$. Only $\operatorname{cond}(V)$
is at stake.

**Truncated** Arnoldi takes the last $k$. **Sketch-and-select** Arnoldi first rehearses the full
projection on the short sketches, where it is cheap. That gives two clues to which vectors matter,
the least-squares fit and the inner products:

$$
c = (SV)^+ Sw, \quad g = (SV)^* Sw.
$$

Here $^+$ is the pseudoinverse and $^*$ the conjugate transpose. The two would agree if
$SV$ were orthonormal. The rule **pinv** keeps the $k$ largest entries of $c$,
and **corr** those of $g$.
"""

_LOOKAHEAD = r"""
★ *This rule is this project's own. It is not in the paper.*

Write $SV = QR$. With unit columns, $\operatorname{cond}(SV)$ grows mainly through $R^{-1}$, which
gains one column a step. Let $d = c - h$ be what a rule leaves of the full fit $c = (SV)^+ Sw$,
and $\rho$ the distance of $Sw$ from the span of $SV$. The new column has the squared norm

$$
1 + \frac{\|d\|^2}{\rho^2} + \frac{\|Rd\|^2}{\rho^2}.
$$

**pinv** minimises only the first fraction, and **greedy** aims only at the second.

The leftover also comes back: the next product with $A$ turns $d$ into about $Hd$, where $H$ is
the Hessenberg matrix so far. So **lookahead** picks $h$ to keep $d$, $Rd$ and a forecast of the
next three echoes small together. All this is done on small matrices: the long vectors still get
just $k$ updates.
"""


def show_step() -> list[parts.Trial]:
    to_try = (
        "Walk from step 1. The rules pick alike for two steps. At the third, pinv reaches back "
        "for an older vector, which truncated cannot. Then choose the symmetric Laplacian: there "
        "the last two are all it takes, and no sketched rule does as well as truncated."
    )
    with parts.beside(_STEP, to_try):
        with parts.controls():
            j = parts.count("j", f"Step j, up to {_STEPS}", (1, _STEPS), 12, st.number_input)
            k = parts.k(2)
            example = Example(parts.family("graph"), parts.method(), k, _STEPS)
        step = _take_step(example, j, METHODS)
        taken = step.outcomes[example.method]
        st.markdown(
            f"At step {step.j}, **{style.label(example.method)}** subtracts "
            + ", ".join(f"$v_{{{i + 1}}}$" for i in taken.indices)
            + f", and cond(V) goes from ${parts.number(step.cond, 4)}$ "
            f"to ${parts.number(taken.cond, 4)}$.{_clipped(step, j)}"
        )
        curves = _curves(replace(example, method="full"), RULES)
        parts.charts(
            (
                figures.picks(step),
                "Each rule's choice from this one basis, and the cond(V) that it would give.",
            ),
            (
                condition_curves(curves, step.j, example.method, figures.STEP_HEIGHT),
                f"Each rule left to build its own basis. {parts.CUT_NOTE}",
            ),
        )
    with st.expander("What each rule does"):
        st.markdown(
            "\n".join(
                f"- **{style.label(name)}**: {ssa.METHODS[name].description}" for name in METHODS
            )
        )
    return [
        parts.Trial(
            "Thirty steps become a hundred",
            "The lesson's problem, with more steps and a sketch to match. Which earlier vectors "
            "does each rule pick? The pattern under the table shows them.",
            replace(example, m=100).link("truncated", example.method, tab="pattern"),
        )
    ]


def show_lookahead() -> list[parts.Trial]:
    to_try = (
        "At step 50 lookahead pays more than greedy would, yet its basis ends far better. It is a "
        "heuristic, and does not always win: on the symmetric Laplacian, truncated beats it."
    )
    with parts.beside(_LOOKAHEAD, to_try):
        with parts.controls():
            j = parts.count("j", "Step j", (1, _LOOKAHEAD_STEPS), 50)
            k, family = parts.k(3), parts.family("convdiff3d")
            seed = parts.count("seed", "Seed", (0, 999), 0, st.number_input, 130)
        example = Example(family, "lookahead", k, _LOOKAHEAD_STEPS, seed=seed)
        curves, step = _curves(example, _RIVALS), _take_step(example, j, _RIVALS)
        st.markdown(standing(curves) + _clipped(step, j))
        parts.charts(
            (
                figures.inverse_terms(step),
                "The two fractions, if each rule took this step from lookahead's basis.",
            ),
            (
                condition_curves(curves, step.j, "lookahead"),
                f"Each rule left to build its own basis. {parts.CUT_NOTE}",
            ),
        )
    return [
        parts.Trial(
            "Twice as far",
            "The lesson's problem, with twice the steps and a sketch to match. Does the order of "
            "the rules hold, and what does lookahead cost in time?",
            replace(example, m=2 * _LOOKAHEAD_STEPS).link(*_RIVALS),
        )
    ]


def standing(curves: dict[str, Array]) -> str:
    vectors = _LOOKAHEAD_STEPS + 1
    *others, last = (f"**{name}**" for name in examples.leaders(curves, vectors))
    verdict = f"{', '.join(others)} and {last} tie for the lead" if others else f"{last} leads"
    ends = (
        f"{name} ${parts.number(cond[-1])}$"
        if len(cond) == vectors
        else f"{name} past $10^{{10}}$ since vector {len(cond) + 1}"
        for name, cond in curves.items()
    )
    return f"Here {verdict}. With {vectors} vectors, cond(V) is: {'; '.join(ends)}."


@parts.cached
def _take_step(example: Example, j: int, methods: tuple[str, ...]) -> Step:
    return take_step(example, _run(example), j, methods)


def _clipped(step: Step, wanted: int) -> str:
    note = f" This basis is too ill-conditioned to show beyond step {step.j}."
    return note if step.j < wanted else ""
