"""Figures of what the rules pick, and of what it costs them."""

import numpy as np
import plotly.graph_objects as go

from ssa_explorer.charts import style
from ssa_explorer.charts.learn import parts
from ssa_explorer.learn import counterexamples
from ssa_explorer.learn.step import Step

STEP_HEIGHT = 470


def picks(step: Step) -> go.Figure:
    """The two sets of coefficients, above a row of chosen indices for each rule."""
    i = parts.counted(step.fit)
    traces = [
        go.Bar(
            x=i, y=np.abs(values), name=name, marker_color=colour, yaxis="y2",
            hovertemplate="v<sub>%{x}</sub>: %{y:.3g}",
        )
        for values, name, colour in (
            (step.fit, "fit c", parts.FIRST),
            (step.correlations, "inner products g", parts.SECOND),
        )
    ]  # fmt: skip
    for row, (method, outcome) in enumerate(step.outcomes.items()):
        traces.append(
            go.Scatter(
                x=outcome.indices + 1, y=[row] * len(outcome.indices), mode="markers",
                marker={"color": style.line(method)["color"], "size": min(14, 4 + 150 / step.j)},
                name=style.label(method), showlegend=False,
                text=[f"{h:.3g}" for h in outcome.coefficients],
                hovertemplate="h<sub>%{x}</sub> = %{text}",
            )
        )  # fmt: skip
    rows = list(range(len(step.outcomes)))
    names = [style.label(method) for method in step.outcomes]
    y = {"domain": [0, 0.64], "range": [len(rows) - 0.5, -1.4], "zeroline": False}
    x = {
        "range": [0.4, step.j + 0.6],
        "tick0": 0,
        "dtick": 1 if step.j < 9 else 2 + step.j // 20 * 3,
    }
    figure = parts.figure(
        traces, parts.axis("basis vector i", tickangle=0, **x),
        {**y, "tickvals": rows, "ticktext": names}, STEP_HEIGHT,
        yaxis2=parts.axis("modulus", domain=[0.68, 1]),
    )  # fmt: skip
    values = ["<b>cond</b>", *(f"{outcome.cond:#.4g}" for outcome in step.outcomes.values())]
    notes = [
        {"x": 1, "xref": "paper", "xanchor": "left", "y": row, "text": text.rstrip(".")}
        | {"showarrow": False, "font": {"size": 14}}
        for row, text in enumerate(values, -1)
    ]
    return figure.update_layout(annotations=notes, margin_r=16 + 7 * max(map(len, values[1:])))


def inverse_terms(step: Step) -> go.Figure:
    """The two terms of the new column of R⁻¹ that a rule controls."""
    names, outcomes = [style.label(method) for method in step.outcomes], step.outcomes.values()
    traces = [
        go.Bar(
            x=values, y=names, orientation="h", name=name, marker_color=colour,
            hovertemplate="%{x:.3g}",
        )
        for values, name, colour in (
            ([each.coefficient_term for each in outcomes], "‖d‖² / ρ²", parts.FIRST),
            ([each.residual_term for each in outcomes], "‖Rd‖² / ρ²", parts.SECOND),
        )
    ]  # fmt: skip
    x = parts.axis(f"price of step {step.j}", exponentformat="power", rangemode="tozero")
    return parts.figure(traces, x, {"autorange": "reversed"}, barmode="stack")


def subsets(comparison: counterexamples.Comparison, measure: str) -> go.Figure:
    """The score of every subset, with the best one marked."""
    best, scores = comparison.best, comparison.subsets
    bars = go.Bar(
        y=[counterexamples.name(I) for I in scores], x=list(scores.values()), orientation="h",
        text=[f"{score:#.4g}{' best' if I in best else ''}" for I, score in scores.items()],
        marker_color=[parts.SECOND if I in best else parts.BAND for I in scores],
        textfont_size=15, textposition="outside", hoverinfo="skip", cliponaxis=False,
    )  # fmt: skip
    x = parts.axis(measure, exponentformat="power", range=[0, 1.4 * max(scores.values())])
    return parts.figure([bars], x, parts.axis("against", autorange="reversed"), 170)
