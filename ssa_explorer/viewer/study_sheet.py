"""The sheet of a study: its charts, its ranking, each matrix's numbers and what failed."""

import math
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from ssa_explorer.charts import studies as charts
from ssa_explorer.charts import style
from ssa_explorer.charts.sheet import Column, Group, Note, Row, Sheet, Table
from ssa_explorer.runs import methods
from ssa_explorer.runs.link import to_link
from ssa_explorer.studies import link, profiles, results, sweeps
from ssa_explorer.studies.results import Case
from ssa_explorer.studies.study import SWEEP, Study
from ssa_explorer.studies.sweeps import GridPoint
from ssa_explorer.viewer import headings
from ssa_explorer.viewer.look import ALL_STEPS

_MOST_LISTED = 100
_MEDIANS = "Points with bars are medians over the seeds, and bars run from the least to the most."


def study_sheet(study: Study, cases: Sequence[Case], held: GridPoint) -> Sheet:
    if study.kind == SWEEP:
        groups = _sweep(study, cases, held)
        tables = [_by_method("Basis sizes", *sweeps.spread_table(cases))]
    else:
        pair = [charts.profile(study, cases), charts.by_matrix(study, cases)]
        groups = [Group(pair, "clamp(280px, 100vh - 420px, 520px)")]
        ranking = _by_method("Ranking", *profiles.ranking_table(study, cases))
        tables = [ranking, _by_matrix(study, cases)]
    tables = [table for table in tables if table.rows]
    about = headings.of_study(study, cases).to_text()
    return Sheet("studies", link.to_link(study), charts.legend(study), groups, tables, about=about)


def notes(cases: Sequence[Case], warning: str) -> list[Note]:
    found = [Note(warning, "warning")] if warning else []
    found += map(Note, results.remarks(cases))
    if failures := results.failures(cases):
        more = len(failures) - _MOST_LISTED
        rest = [f"And {more} more, which the CSV lists."] if more > 0 else []
        found.append(Note("Failed:", "failure", [*failures[:_MOST_LISTED], *rest]))
    return found


def _sweep(study: Study, cases: Sequence[Case], held: GridPoint) -> list[Group]:
    spreads = sweeps.spreads(cases)
    lines = charts.sweep_lines(study, spreads, held)
    said = [_MEDIANS] if lines else []
    if any(one.high == study.m for one in spreads.values()):
        said.append(f"A size of {study.m} is all m steps: cond(V) never passed the bound.")
    if len(study.s) > 1 or len(study.sketch) > 1:
        said += [
            f"The basis of {one.name} does not depend on the sketch, though its residual does."
            for one in map(methods.get, study.methods)
            if one.uses_sketch and not one.selects
        ]
    groups = [Group([*lines, charts.by_seed(study, cases, spreads, held)], caption=" ".join(said))]
    if len(study.k) > 1 and len(study.s) > 1:
        maps = [charts.heat_map(study, spreads, method, held.sketch) for method in study.methods]
        groups.append(Group(maps, "240px"))
    return groups


def _by_method(title: str, header: list[str], rows: list[list[Any]]) -> Table:
    columns = [Column(header[0], hint=style.STAR_NOTE), *map(Column, header[1:])]
    lines = [Row([style.label(method), *rest], style.line(method)) for method, *rest in rows]
    return Table(title, columns, lines)


def _by_matrix(study: Study, cases: Sequence[Case]) -> Table:
    def measured(case: Case, method: str) -> float | None:
        one = case.outcomes.get(method)
        if not one or one.error:
            return None
        value = one.residual if study.measures_residual else one.basis_size
        return value if math.isfinite(value) else None

    def address(case: Case) -> str:
        return f".{to_link(case.shown_run)}&{urlencode(ALL_STEPS)}"

    kind: Any = "number" if study.measures_residual else "count"
    columns = [Column(style.label(method), kind) for method in study.methods]
    rows = [
        Row([case.title, *(measured(case, m) for m in study.methods), address(case)])
        for case in cases
        if case.outcomes and not case.has_failed
    ]
    return Table("Each matrix", [Column("matrix"), *columns, Column("run", "link")], rows)
