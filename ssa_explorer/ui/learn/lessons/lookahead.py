"""The lookahead rule: what it pays in one step, and what it gains over a run."""

import plotly.graph_objects as go
import streamlit as st

from ssa_explorer import numerals
from ssa_explorer.charts import style
from ssa_explorer.ui.learn import controls, layout, plots, selection
from ssa_explorer.ui.learn.examples import Array, example, short_query
from ssa_explorer.ui.learn.lesson import Lesson, Trial
from ssa_explorer.ui.learn.selection import StepChoices

COMPARED = ("truncated", "pinv", "greedy", "lookahead")
_STEPS = 80
_TIE = 1.1  # condition numbers within this factor count as level

_TEXT = r"""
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
_TO_TRY = (
    "At step 50 lookahead pays more than greedy would, yet its basis ends far better. It is a "
    "heuristic, and does not always win: on the symmetric Laplacian, truncated beats it."
)


def leaders(curves: dict[str, Array], vectors: int) -> list[str]:
    """The longest curves, and of those that have all the vectors, the ones that end lowest."""
    longest = max(len(cond) for cond in curves.values())
    ends = {method: cond[-1] for method, cond in curves.items() if len(cond) == longest}
    if longest < vectors:
        return list(ends)
    lowest = min(ends.values())
    return [method for method, end in ends.items() if end <= _TIE * lowest]


def _price_chart(step: StepChoices) -> go.Figure:
    """The two terms of the new column of R⁻¹ that a rule controls."""
    names = [style.label(method) for method in step.choices]

    def bars(values: list[float], name: str, colour: str) -> go.Bar:
        return go.Bar(
            x=values,
            y=names,
            orientation="h",
            name=name,
            marker_color=colour,
            hovertext=plots.written(values),
            hovertemplate="%{hovertext}",
        )

    choices = step.choices.values()
    traces = [
        bars([choice.coefficient_term for choice in choices], "‖d‖² / ρ²", plots.PURPLE),
        bars([choice.residual_term for choice in choices], "‖Rd‖² / ρ²", plots.TEAL),
    ]
    x = plots.axis(f"price of step {step.j}", exponentformat="power", rangemode="tozero")
    return plots.figure(traces, x, {"autorange": "reversed"}, barmode="stack")


def summary(curves: dict[str, Array]) -> str:
    vectors = _STEPS + 1
    names = [f"**{method}**" for method in leaders(curves, vectors)]
    if len(names) == 1:
        verdict = f"{names[0]} leads"
    else:
        verdict = f"{', '.join(names[:-1])} and {names[-1]} tie for the lead"
    ends = []
    for method, cond in curves.items():
        if len(cond) == vectors:
            ends.append(f"{method} ${numerals.formula(cond[-1])}$")
        else:
            ends.append(f"{method} past $10^{{10}}$ since vector {len(cond) + 1}")
    return f"Here {verdict}. With {vectors} vectors, cond(V) is: {'; '.join(ends)}."


def show() -> list[Trial]:
    with layout.beside(_TEXT, _TO_TRY):
        with controls.row():
            j = controls.count("j", "Step j", (1, _STEPS), 50)
            k = controls.k(3)
            family = controls.family("convdiff3d")
            seed = controls.count("seed", "Seed", (0, 999), 0, st.number_input, width=130)
        run = example(family, *COMPARED, k=k, m=_STEPS, seed=seed)
        curves = selection.cached_cond_curves(run)
        step = selection.cached_step(run, "lookahead", j)
        st.markdown(summary(curves) + selection.note_if_earlier(step, j))
        layout.charts(
            (
                _price_chart(step),
                "The two fractions, if each rule took this step from lookahead's basis.",
            ),
            (selection.cond_chart(curves, step.j, "lookahead"), selection.COND_CAPTION),
        )
    return [
        Trial(
            "Twice as far",
            "The lesson's problem, with twice the steps and a sketch to match. Does the order of "
            "the rules hold, and what does lookahead cost in time?",
            short_query(example(family, *COMPARED, k=k, m=2 * _STEPS, seed=seed)),
        )
    ]


LESSON = Lesson(tab="Lookahead ★", title="Selecting for the condition number", show=show)
