"""The lesson on the paper's two 4 × 3 counterexamples."""

import itertools

import streamlit as st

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
from ssa_explorer.ui.learn import parts
from ssa_explorer.ui.text import plain, show_error

_COND, _ORTHOGONALITY = list(MEASURES)[:2]
_SIDE = range(len(COLUMNS))

_TEXT = r"""
Which $k$ columns should $w$ be projected against? The sure way is to try every subset, and there
are far too many. The rules read a clue instead, $V^+ w$ or $V^* w$, and both clues can mislead.

Here $V$ has three columns, each scaled to unit norm, and there is no sketch. Project, normalise
the result to $v$, and measure the new basis

$$
B = [V, v].
$$

**Example 1.** $V^+ w$ points to $v_3$ and $V^* w$ to $v_2$. The lowest $\operatorname{cond}(B)$
comes from $v_1$.

**Example 2.** Both clues point to $v_3$. The least loss of orthogonality, $\|I - B^* B\|$, comes
from $v_2$.

The second example needs $v$ normalised. Otherwise the length of $v$ swamps the measure, and
$v_3$ wins.
"""


def show() -> None:
    if _key("measure") not in st.session_state:
        _load(FIRST, _COND)
    to_try = "In example 1, raise the first entry of w. Which rule finds the best column first?"
    with parts.beside(_TEXT, to_try):
        inputs, results = st.columns(2, gap="medium")
        with inputs:
            with parts.controls():
                st.button("Load example 1", on_click=_load, args=(FIRST, _COND))
                st.button("Load example 2", on_click=_load, args=(SECOND, _ORTHOGONALITY))
            table = _entries()
            with parts.controls():
                measure = st.selectbox("Measure", list(MEASURES), **parts.kept("measure"))
                k = st.radio("Columns, k", [1, 2], horizontal=True, **parts.kept("columns"))
            normalise = st.toggle("Normalise v", **parts.kept("normalise"))
        try:
            comparison = compare(table, k, measure, normalise)
        except ExplorerError as error:
            with results:
                show_error(error)
            return
        with inputs:
            for symbol, values in (("V^+ w", comparison.fit), ("V^* w", comparison.correlations)):
                st.markdown(f"${symbol} = ({', '.join(map(_entry, values))})$")
        with results:
            parts.chart(figures.subsets(comparison, measure), "Every subset, by exhaustive search.")
            _show_rules(comparison)


def _key(control: str) -> str:
    return str(parts.kept(control)["key"])


def _load(table: Table, measure: str) -> None:
    values = {"measure": measure, "columns": 1, "normalise": True}
    for row, column in itertools.product(_SIDE, _SIDE):
        values[f"entry_{row}_{column}"] = float(table[row][column] or 0)
    for control, value in values.items():
        st.session_state[_key(control)] = value


def _entries() -> Table:
    with st.container(key="entries", gap="xsmall"):
        for cell, heading in zip(st.columns(len(COLUMNS), wrap=False), COLUMNS, strict=True):
            cell.markdown(f"**{heading}**")
        return [
            [
                cell.number_input(
                    f"Row {row + 1} of {COLUMNS[column]}", value=None, step=1.0, format="%g",
                    label_visibility="collapsed", **parts.kept(f"entry_{row}_{column}"),
                )
                for column, cell in enumerate(st.columns(len(COLUMNS), wrap=False))
            ]
            for row in _SIDE
        ]  # fmt: skip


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
