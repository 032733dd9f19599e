"""The paper's two 4 × 3 examples: every subset of columns, beside each rule's choice."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import ssa_core as ssa
from ssa_explorer import numerals
from ssa_explorer.charts import style
from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import fields
from ssa_explorer.ui import linked
from ssa_explorer.ui.learn import controls, layout, plots
from ssa_explorer.ui.learn.examples import RULES, Array, example, short_query
from ssa_explorer.ui.learn.lesson import Lesson, Trial
from ssa_explorer.ui.text import plain, show_error

Subset = tuple[int, ...]
Entries = Sequence[Sequence[float | None]]

# The last column is w. The others are those of V before they are scaled to unit norm.
FIRST = ((1, 0, 0, 8), (2, 2, 0, 8), (0, 1, 1, 9), (0, 0, 2, 7))
SECOND = ((1, 0, 0, 9), (2, 2, 0, 9), (0, 1, 1, 10), (0, 0, 2, 10))
_COLUMNS = ("v₁", "v₂", "v₃", "w")
_SIZE = len(_COLUMNS)

_LARGEST_ENTRY = 1e6
_SMALLEST_COLUMN = 1e-100
_DEPENDENT = 1e10
_TIE = 1e-9

_TEXT = r"""
Which $k$ columns should $w$ be projected against? The sure way is to try every subset, and there
are far too many. The rules read a clue instead, $V^+ w$ or $V^* w$, and both clues can mislead.

Here $V$ has three columns, each scaled to unit norm, and there is no sketch. Project, normalise
the result to $v$, and measure the new basis

$$
B = [V, v].
$$

Both examples take $k = 1$.

**Example 1.** $V^+ w$ points to $v_3$ and $V^* w$ to $v_2$. The lowest $\operatorname{cond}(B)$
comes from $v_1$.

**Example 2.** Both clues point to $v_3$. The least loss of orthogonality, $\|I - B^* B\|$, comes
from $v_2$.

The second example needs $v$ normalised. Otherwise the length of $v$ swamps the measure, and
$v_3$ wins.
"""
_TO_TRY = "Raise the first entry of w. Which rule finds the best column first?"


@dataclass(frozen=True)
class BasisMeasure:
    label: str
    of: Callable[[Array], float | np.floating]


def _gram_defect(B: Array) -> Array:
    return np.eye(B.shape[1]) - B.T @ B


# Links hold the number.
MEASURES = {
    1: BasisMeasure("cond(B)", np.linalg.cond),
    2: BasisMeasure("‖I − B*B‖₂", lambda B: np.linalg.norm(_gram_defect(B), 2)),
    3: BasisMeasure("‖I − B*B‖ (Frobenius)", lambda B: np.linalg.norm(_gram_defect(B))),
    4: BasisMeasure("‖B*B‖₂", lambda B: np.linalg.norm(B.T @ B, 2)),
    5: BasisMeasure("‖B*B‖ (Frobenius)", lambda B: np.linalg.norm(B.T @ B)),
}
_COND, _ORTHOGONALITY = 1, 2


@dataclass(frozen=True)
class SubsetScores:
    """`fit` is V⁺w and `correlations` is V*w. Scores measure B = [V, v]; lower is better.

    subsets: the score after projecting w orthogonally against each set of k columns.
    rules: each rule's columns, and the score with the rule's own coefficients.
    left_out: the rules that cannot choose without the earlier steps of an Arnoldi run.
    """

    fit: Array
    correlations: Array
    subsets: dict[Subset, float]
    rules: dict[str, tuple[Subset, float]]
    left_out: list[str]

    @property
    def best(self) -> list[Subset]:
        lowest = min(self.subsets.values())
        return [I for I, score in self.subsets.items() if score <= lowest * (1 + _TIE) + _TIE]


def score_subsets(
    entries: Entries, k: int, measure: BasisMeasure, normalise: bool = True
) -> SubsetScores:
    V, w = _basis_and_vector(entries)

    def score(I: Subset, h: Array) -> float:
        v = w - V[:, I] @ h
        if normalise:
            v /= np.linalg.norm(v)
        return float(measure.of(np.column_stack([V, v])))

    subsets = {
        I: score(I, np.linalg.lstsq(V[:, I], w)[0])
        for I in itertools.combinations(range(V.shape[1]), k)
    }
    rules, left_out = {}, []
    for method in RULES:
        try:
            indices, h = ssa.select(V, w, method=method, k=k)
        except ValueError:  # V and w are sound, so the rule asks for H
            left_out.append(method)
        else:
            I = tuple(indices.tolist())
            rules[method] = I, score(I, h)
    return SubsetScores(np.linalg.lstsq(V, w)[0], V.T @ w, subsets, rules, left_out)


def _basis_and_vector(entries: Entries) -> tuple[Array, Array]:
    table = np.array(entries, float)
    for (row, column), entry in np.ndenumerate(table):
        place = _place(row, column)
        if np.isnan(entry):
            raise ExplorerError(f"{place} is empty. Type a number there.")
        if abs(entry) > _LARGEST_ENTRY:
            raise ExplorerError(f"{place} is too large. Keep it within ±{_LARGEST_ENTRY:,.0f}.")
    lengths = np.linalg.norm(table, axis=0)
    for name, length in zip(_COLUMNS, lengths, strict=True):
        if length < _SMALLEST_COLUMN:
            raise ExplorerError(f"{name} is zero, or nearly. Give it a nonzero entry.")
    unit = table / lengths
    cond = ssa.condition_numbers(unit)
    if cond[-2] > _DEPENDENT:
        raise ExplorerError(
            "v₁, v₂ and v₃ are linearly dependent, or nearly, so they are no basis. "
            "Change an entry of one of them."
        )
    if cond[-1] > _DEPENDENT:
        raise ExplorerError(
            "w lies in the span of v₁, v₂ and v₃, or nearly, so no choice can extend the basis. "
            "Change an entry of w."
        )
    return unit[:, :-1], table[:, -1]


def _place(row: int, column: int) -> str:
    return f"Row {row + 1} of {_COLUMNS[column]}"


def _names(subset: Subset) -> str:
    return ", ".join(_COLUMNS[i] for i in subset)


def _subsets_chart(scores: SubsetScores, measure: BasisMeasure) -> go.Figure:
    """The score of every subset, with the best one marked."""
    texts, colours = [], []
    for subset, score in scores.subsets.items():
        is_best = subset in scores.best
        texts.append(f"{score:#.4g} best" if is_best else f"{score:#.4g}")
        colours.append(plots.TEAL if is_best else plots.BAND)
    values = list(scores.subsets.values())
    bars = go.Bar(
        x=values,
        y=[_names(subset) for subset in scores.subsets],
        orientation="h",
        text=texts,
        marker_color=colours,
        textfont_size=15,
        textposition="outside",
        hoverinfo="skip",
        cliponaxis=False,
    )
    x = plots.axis(measure.label, exponentformat="power", range=[0, 1.4 * max(values)])
    return plots.figure([bars], x, plots.axis("against", autorange="reversed"), height=170)


def _control_name(row: int, column: int) -> str:
    return f"e{row + 1}{column + 1}"


def _load(entries: Sequence[Sequence[int]], measure: int) -> None:
    address = linked.current()
    address.set("measure", measure)
    address.set("k", 1)
    address.set("normalise", True)
    for row, column in itertools.product(range(_SIZE), repeat=2):
        address.set(_control_name(row, column), float(entries[row][column]))


def _read_entry(text: str) -> float | None:
    if not text:
        return None
    parse = fields.number(lambda x: abs(x) < 1e308, "a number")
    return parse(text)


def _entry_box(cell: DeltaGenerator, row: int, column: int) -> float | None:
    binding = linked.control(_control_name(row, column), float(FIRST[row][column]), _read_entry)
    # Only a box whose own value is None may be left empty.
    st.session_state.setdefault(binding["key"], binding.pop("value"))
    return cell.number_input(
        _place(row, column),
        value=None,
        step=1.0,
        format="%g",
        label_visibility="collapsed",
        **binding,
    )


def _entry_boxes() -> Entries:
    entries = []
    with st.container(key="entries", gap="xsmall"):
        for cell, heading in zip(st.columns(_SIZE, wrap=False), _COLUMNS, strict=True):
            cell.markdown(f"**{heading}**")
        for row in range(_SIZE):
            cells = st.columns(_SIZE, wrap=False)
            entries.append([_entry_box(cell, row, column) for column, cell in enumerate(cells)])
    return entries


def _vector(values: Array) -> str:
    texts = [f"{x:.2f}" if 0.1 <= abs(x) < 1e4 else numerals.formula(x) for x in values]
    return f"({', '.join(texts)})"


def _show_rules(scores: SubsetScores) -> None:
    # Rules with the same choice and score share a row.
    rows: dict[tuple[str, str, str], list[str]] = {}
    for method, (subset, score) in scores.rules.items():
        verdict = ":green[yes]" if subset in scores.best else ":red[no]"
        row = _names(subset), f"${numerals.formula(score, 4)}$", verdict
        rows.setdefault(row, []).append(style.label(method))
    lines = [" | ".join([", ".join(methods), *row]) for row, methods in rows.items()]
    st.markdown("\n".join(["Rule | Picks | Score | Best?", "-- | -- | -- | --", *lines]))
    note = "A rule is scored with its own coefficients, so pinv can differ from the bar above."
    if scores.left_out:
        names = ", ".join(map(style.label, scores.left_out))
        note += f" Left out, since it takes earlier Arnoldi steps to choose: {names}."
    st.caption(plain(note))


def show() -> list[Trial]:
    with layout.beside(_TEXT, _TO_TRY):
        inputs, results = st.columns(2, gap="medium")
    with inputs:
        with controls.row():
            st.button("Load example 1", on_click=_load, args=(FIRST, _COND))
            st.button("Load example 2", on_click=_load, args=(SECOND, _ORTHOGONALITY))
        entries = _entry_boxes()
        with controls.row():
            labels = {number: measure.label for number, measure in MEASURES.items()}
            number = controls.pick(
                "measure", "Measure", list(labels), _COND, format_func=labels.get
            )
            k = controls.pick("k", "Columns, k", [1, 2], 1, st.radio, horizontal=True)
        normalise = st.toggle("Normalise v", **linked.control("normalise", True, fields.switch))
    measure = MEASURES[number]
    try:
        scores = score_subsets(entries, k, measure, normalise)
    except ExplorerError as error:
        with results:
            show_error(error)
    else:
        with inputs:
            st.markdown(f"$V^+ w = {_vector(scores.fit)}$")
            st.markdown(f"$V^* w = {_vector(scores.correlations)}$")
        with results:
            layout.chart(_subsets_chart(scores, measure), "Every subset, by exhaustive search.")
            _show_rules(scores)
    return [
        Trial(
            "Which clue holds up?",
            "Both clues can mislead in one step. Over a whole run, does pinv's or corr's do "
            "better?",
            short_query(example("convdiff3d", "pinv", "corr", "corr-pinv", "greedy", k=3, m=100)),
        )
    ]


LESSON = Lesson(tab="Counterexamples", title="When the rules choose wrongly", show=show)
