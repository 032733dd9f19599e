"""One Arnoldi step, taken by every rule from the same basis."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import ssa_core as ssa
from ssa_explorer import numerals
from ssa_explorer.charts import style
from ssa_explorer.ui.learn import controls, layout, plots, selection
from ssa_explorer.ui.learn.examples import METHODS, RULES, Array, example, short_query
from ssa_explorer.ui.learn.lesson import Lesson, Trial
from ssa_explorer.ui.learn.selection import RuleChoice, StepChoices

_STEPS = 30
_HEIGHT = 470

_TEXT = r"""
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
_TO_TRY = (
    "Walk from step 1. The rules pick alike for two steps. At the third, pinv reaches back "
    "for an older vector, which truncated cannot. Then choose the symmetric Laplacian: there "
    "the last two are all it takes, and no sketched rule does as well as truncated."
)


def _choices_chart(step: StepChoices) -> go.Figure:
    """The two sets of coefficients, above a row of chosen indices for each rule."""
    traces = [
        _coefficient_bars(step.fit, "fit c", plots.PURPLE),
        _coefficient_bars(step.correlations, "inner products g", plots.TEAL),
    ]
    for row, (method, choice) in enumerate(step.choices.items()):
        traces.append(_chosen_dots(method, choice, row, size=min(14, 4 + 150 / step.j)))
    x = plots.axis(
        "basis vector i",
        tickangle=0,
        range=[0.4, step.j + 0.6],
        tick0=0,
        dtick=_tick_spacing(step.j),
    )
    rows = len(step.choices)
    y = {
        "domain": [0, 0.64],
        "range": [rows - 0.5, -1.4],
        "zeroline": False,
        "tickvals": list(range(rows)),
        "ticktext": [style.label(method) for method in step.choices],
    }
    figure = plots.figure(traces, x, y, _HEIGHT, yaxis2=plots.axis("modulus", domain=[0.68, 1]))

    conds = [f"{choice.cond:#.4g}" for choice in step.choices.values()]
    notes = [_margin_note("<b>cond</b>", row=-1)]
    notes += [_margin_note(cond.rstrip("."), row) for row, cond in enumerate(conds)]
    widest = max(len(cond) for cond in conds)
    return figure.update_layout(annotations=notes, margin_r=16 + 7 * widest)


def _coefficient_bars(values: Array, name: str, colour: str) -> go.Bar:
    return go.Bar(
        x=plots.counted(values),
        y=np.abs(values),
        name=name,
        marker_color=colour,
        yaxis="y2",
        hovertext=plots.written(np.abs(values)),
        hovertemplate="v<sub>%{x}</sub>: %{hovertext}",
    )


def _coefficient(h: complex) -> str:
    real, imaginary = plots.written([h.real, abs(h.imag)])
    return f"{real} {'+' if h.imag > 0 else '−'} {imaginary} i" if h.imag else real


def _chosen_dots(method: str, choice: RuleChoice, row: int, size: float) -> go.Scatter:
    return go.Scatter(
        x=choice.indices + 1,
        y=[row] * len(choice.indices),
        mode="markers",
        marker={"color": style.line(method)["color"], "size": size},
        name=style.label(method),
        showlegend=False,
        text=[*map(_coefficient, choice.coefficients)],
        hovertemplate="h<sub>%{x}</sub> = %{text}",
    )


def _tick_spacing(vectors: int) -> int:
    if vectors < 9:
        return 1
    return 2 if vectors < 20 else 5


def _margin_note(text: str, row: int) -> go.layout.Annotation:
    return go.layout.Annotation(
        text=text, x=1, xref="paper", xanchor="left", y=row, showarrow=False, font_size=14
    )


def _summary(step: StepChoices, method: str) -> str:
    choice = step.choices[method]
    vectors = ", ".join(f"$v_{{{i + 1}}}$" for i in choice.indices)
    return (
        f"At step {step.j}, **{style.label(method)}** subtracts {vectors}, and cond(V) goes "
        f"from ${numerals.formula(step.cond, 4)}$ to ${numerals.formula(choice.cond, 4)}$."
    )


def show() -> list[Trial]:
    with layout.beside(_TEXT, _TO_TRY):
        with controls.row():
            j = controls.count("j", f"Step j, up to {_STEPS}", (1, _STEPS), 12, st.number_input)
            k = controls.k(2)
            family = controls.family("graph")
            method = controls.method()
        run = example(family, *METHODS, k=k, m=_STEPS)
        step = selection.cached_step(run, method, j)
        st.markdown(_summary(step, method) + selection.note_if_earlier(step, j))
        curves = selection.cached_cond_curves(replace(run, methods=RULES))
        layout.charts(
            (
                _choices_chart(step),
                "Each rule's choice from this one basis, and the cond(V) that it would give.",
            ),
            (selection.cond_chart(curves, step.j, method, _HEIGHT), selection.COND_CAPTION),
        )
    with st.expander("What each rule does"):
        lines = [f"- **{style.label(name)}**: {ssa.METHODS[name].description}" for name in METHODS]
        st.markdown("\n".join(lines))
    longer = example(family, "truncated", method, k=k, m=100)
    return [
        Trial(
            "Thirty steps become a hundred",
            "The lesson's problem, with more steps and a sketch to match. Which earlier vectors "
            "does each rule pick? The pattern under the table shows them.",
            short_query(longer) | {"tab": "pattern"},
        )
    ]


LESSON = Lesson(tab="One step", title="One Arnoldi step at a time", show=show)
