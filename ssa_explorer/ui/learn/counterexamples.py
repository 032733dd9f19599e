"""The lesson on the paper's two 4 × 3 counterexamples."""

import itertools

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ssa_explorer.charts import style
from ssa_explorer.charts.learn import selection as figures
from ssa_explorer.errors import ExplorerError
from ssa_explorer.learn.counterexamples import (
    COLUMNS,
    FIRST,
    MEASURES,
    SECOND,
    Comparison,
    Table,
    compare,
    name,
)
from ssa_explorer.learn.example import Example
from ssa_explorer.runs import fields
from ssa_explorer.ui import linked
from ssa_explorer.ui.learn import parts
from ssa_explorer.ui.text import plain, show_error

_MEASURES = dict(enumerate(MEASURES, 1))  # links hold the number
_COND, _ORTHOGONALITY = 1, 2
_SIDE = range(len(COLUMNS))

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


_TRIAL = parts.Trial(
    "Which clue holds up?",
    "Both clues can mislead in one step. Over a whole run, does pinv's or corr's do better?",
    Example("convdiff3d", "pinv", 3, 100).link("pinv", "corr", "corr-pinv", "greedy"),
)


def show() -> list[parts.Trial]:
    to_try = "Raise the first entry of w. Which rule finds the best column first?"
    with parts.beside(_TEXT, to_try):
        inputs, results = st.columns(2, gap="medium")
        with inputs:
            with parts.controls():
                st.button("Load example 1", on_click=_load, args=(FIRST, _COND))
                st.button("Load example 2", on_click=_load, args=(SECOND, _ORTHOGONALITY))
            table = _entries()
            with parts.controls():
                number = parts.pick(
                    "measure", "Measure", list(_MEASURES), _COND, format_func=_MEASURES.get
                )
                k = parts.pick("k", "Columns, k", [1, 2], 1, st.radio, horizontal=True)
            normalise = st.toggle("Normalise v", **linked.control("normalise", True, fields.switch))
        measure = _MEASURES[number]
        try:
            comparison = compare(table, k, measure, normalise)
        except ExplorerError as error:
            with results:
                show_error(error)
            return [_TRIAL]
        with inputs:
            for symbol, values in (("V^+ w", comparison.fit), ("V^* w", comparison.correlations)):
                st.markdown(f"${symbol} = ({', '.join(map(_entry, values))})$")
        with results:
            parts.chart(figures.subsets(comparison, measure), "Every subset, by exhaustive search.")
            _show_rules(comparison)
    return [_TRIAL]


def _load(table: Table, measure: int) -> None:
    values: dict[str, object] = {"measure": measure, "k": 1, "normalise": True}
    for row, column in itertools.product(_SIDE, _SIDE):
        values[_cell(row, column)] = float(table[row][column] or 0)
    for control, value in values.items():
        linked.current().set(control, value)


def _cell(row: int, column: int) -> str:
    return f"e{row + 1}{column + 1}"


def _read_entry(text: str) -> float | None:
    return fields.number(lambda x: abs(x) < 1e308, "a number")(text) if text else None


def _entries() -> Table:
    with st.container(key="entries", gap="xsmall"):
        for cell, heading in zip(st.columns(len(COLUMNS), wrap=False), COLUMNS, strict=True):
            cell.markdown(f"**{heading}**")
        return [
            [
                _entry_box(cell, row, column)
                for column, cell in enumerate(st.columns(len(COLUMNS), wrap=False))
            ]
            for row in _SIDE
        ]


def _entry_box(cell: DeltaGenerator, row: int, column: int) -> float | None:
    binding = linked.control(_cell(row, column), float(FIRST[row][column] or 0), _read_entry)
    # Only a box whose own value is None may be left empty.
    st.session_state.setdefault(binding["key"], binding.pop("value"))
    return cell.number_input(
        f"Row {row + 1} of {COLUMNS[column]}", value=None, step=1.0, format="%g",
        label_visibility="collapsed", **binding,
    )  # fmt: skip


def _entry(value: float) -> str:
    return f"{value:.2f}" if 0.1 <= abs(value) < 1e4 else parts.number(value)


def _show_rules(comparison: Comparison) -> None:
    # Rules with the same choice and score share a row.
    rows: dict[tuple[str, str, str], list[str]] = {}
    for method, (subset, score) in comparison.rules.items():
        verdict = ":green[yes]" if subset in comparison.best else ":red[no]"
        row = name(subset), f"${parts.number(score, 4)}$", verdict
        rows.setdefault(row, []).append(style.label(method))
    lines = [" | ".join([", ".join(methods), *row]) for row, methods in rows.items()]
    st.markdown("\n".join(["Rule | Picks | Score | Best?", "-- | -- | -- | --", *lines]))
    note = "A rule is scored with its own coefficients, so pinv can differ from the bar above."
    if comparison.left_out:
        names = ", ".join(map(style.label, comparison.left_out))
        note += f" Left out, since it takes earlier Arnoldi steps to choose: {names}."
    st.caption(plain(note))
