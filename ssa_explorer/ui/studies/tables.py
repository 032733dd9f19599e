"""Below a study's charts: what failed, the ranking, and each matrix's numbers."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from ssa_explorer.charts import style
from ssa_explorer.runs.link import to_link
from ssa_explorer.studies import profiles, results, sweeps
from ssa_explorer.studies.results import Case
from ssa_explorer.studies.study import SWEEP, Study
from ssa_explorer.ui.text import plain

_MOST_LISTED = 100


def show(study: Study, cases: Sequence[Case], warning: str) -> None:
    with st.container():
        if warning:
            st.warning(plain(warning))
        for remark in results.remarks(cases):
            st.info(plain(remark), icon=":material/lightbulb:")
        _failures(cases)
    if study.kind == SWEEP:
        _by_method(*sweeps.spread_table(cases))
    else:
        _by_method(*profiles.ranking_table(study, cases))
        _by_matrix(study, cases)
    if any("★" in style.label(method) for method in study.methods):
        st.caption(style.STAR_NOTE)


def _failures(cases: Sequence[Case]) -> None:
    if not (failures := results.failures(cases)):
        return
    lines = [f"- {plain(failure)}" for failure in failures[:_MOST_LISTED]]
    if len(failures) > _MOST_LISTED:
        lines.append(f"- And {len(failures) - _MOST_LISTED} more, which the CSV lists.")
    with st.container(border=True, key="failures", height=220 if len(lines) > 4 else "content"):
        st.markdown("\n".join([":red[**Failed**]", "", *lines]))


def _by_method(header: list[str], rows: list[list[Any]]) -> None:
    if rows:
        columns = zip(*([style.label(method), *rest] for method, *rest in rows), strict=True)
        numbers = {name: st.column_config.Column(alignment="right") for name in header[1:]}
        st.dataframe(
            dict(zip(header, columns, strict=True)),
            column_config=numbers,
            height="content" if len(rows) <= 14 else "auto",
        )


def _by_matrix(study: Study, cases: Sequence[Case]) -> None:
    measure = "residual" if study.measures_residual else "basis_size"
    shown = [case for case in cases if case.outcomes and not case.has_failed]
    if not shown:
        return
    table: dict[str, list[Any]] = {"matrix": [case.title for case in shown]}
    config = {"run": st.column_config.LinkColumn(display_text="Open")}
    for method in study.methods:
        outcomes = (case.outcomes.get(method) for case in shown)
        table[label := style.label(method)] = [
            getattr(one, measure) if one and not one.error else None for one in outcomes
        ]
        config[label] = st.column_config.NumberColumn(
            format="%.1e" if study.measures_residual else "%d"
        )
    table["run"] = ["." + to_link(case.shown_run) for case in shown]
    st.dataframe(table, column_config=config, placeholder="")
