"""The sheet of a comparison, and the parts that carry it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import numpy as np

from ssa_explorer.charts import run_charts, run_details, style
from ssa_explorer.charts.series import Series, legend_of, series_of
from ssa_explorer.charts.sheet import Button, Column, Group, Note, Report, Row, Sheet, Table
from ssa_explorer.results import reading, report
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.view import State
from ssa_explorer.runs import fields
from ssa_explorer.runs.run import Run
from ssa_explorer.runs.tasks import TASKS
from ssa_explorer.viewer import headings
from ssa_explorer.viewer.numbers import frames_part, numbers_part
from ssa_explorer.viewer.parts import Part
from ssa_explorer.workers.replay import Replay

CANCEL, RESUME = "cancel", "resume"  # every other action changes settings
_LARGE = {"matrix": "gallery/convdiff3d:40"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def run_parts(
    comparison: Comparison, replay: Replay, status: Report, with_estimates: bool = False
) -> list[Part]:
    """In the order in which they are needed."""
    series = series_of(comparison)
    ended = tuple((one.key, bool(one.status.trace)) for one in series)
    title = comparison.main.facts and comparison.main.facts.title
    last = _last_step(comparison, series)
    version = comparison.scene, title, ended, last, with_estimates
    return [
        Part("sheet", version, lambda _: _sheet(comparison, series, last, with_estimates)),
        *filter(None, map(numbers_part, series)),
        Part.of("status", vars(status) | {"states": _states(comparison, series)}),
        *(
            frames_part(one, kind, found)
            for (kind, key), found in replay.frames.items()
            for one in series
            if one.key == key
        ),
    ]


def status_line(comparison: Comparison) -> Report:
    """With only its text, the fraction done, and its button."""
    statuses = comparison.main.statuses
    if comparison.is_cancelled:
        text = "Cancelled. Curves marked ≈ are unfinished estimates."
        return Report(text, button=Button("Resume", RESUME))
    if active := [view for view in comparison.all if view.is_active]:
        text, fraction = report.activity(active[0])
        return Report(text, fraction, Button("Cancel", CANCEL))
    if comparison.has_nothing:
        return Report("Nothing was computed.")
    if any(status.error for status in statuses):
        return Report("Stopped by an error.")
    was_stored = all(one.was_stored for view in comparison.all for one in view.statuses)
    text = "Done, from the cache." if was_stored else "Done."
    if any(one.steps > 1 for one in statuses):
        text += " Press play to watch it step by step."
    return Report(text)


def notes(comparison: Comparison, has_buttons: bool = True) -> list[Note]:
    run, pinned = comparison.main.run, comparison.scene.pinned
    found = [Note(text) for text in report.remarks(comparison.main)]
    if pinned and pinned.task != run.task:
        found.append(Note("The pinned run is for another task, so it is not drawn."))
    told = reading.of(comparison)
    if not told.text:
        return found
    text = _with_powers(told.text if has_buttons else told.with_advice)
    if compared := comparison.scene.compared:
        value = getattr(run, compared.name)
        text = f"For {compared.name} = {value} only, not the other runs: {text}"
    elif pinned and pinned != run and pinned.task == run.task:
        text = f"For this run, not the pinned one: {text}"
    button = Button(told.advice, _action_for(told.changes)) if told.advice else None
    return [Note(text, button=button), *found]


def changes(comparison: Comparison, action: str) -> Mapping[str, Any]:
    """The settings that a button of the sheet changes. One that is out of date changes none."""
    for offered in (_LARGE, reading.of(comparison).changes):
        if action == _action_for(offered):
            return offered
    return {}


def _action_for(changes: Mapping[str, Any]) -> str:
    return urlencode({name: fields.write(value) for name, value in changes.items()})


def _with_powers(text: str) -> str:
    def power(found: re.Match[str]) -> str:
        digits, exponent = found[1], found[2].translate(_RAISED)
        return f"10{exponent}" if digits == "1" else f"{digits}\u00a0×\u00a010{exponent}"

    text = re.sub(r"(?<= )(\d(?:\.\d)?)e(-?\d+)\b(?![-+i])", power, text)
    return re.sub(r"(?<=[ \d])-(?=\d)", "−", text)


def _last_step(comparison: Comparison, series: Sequence[Series]) -> int:
    """The axes reach to m until every method has stopped short of it."""
    is_open = comparison.is_active or comparison.is_cancelled
    ends = [one.run.m if is_open else one.status.steps for one in series]
    return max(ends, default=0)


def _sheet(
    comparison: Comparison, series: Sequence[Series], last: int, with_estimates: bool
) -> Sheet:
    run = comparison.scene.run
    revision = f"{run.matrix} {run.m} {run.task}"
    if not last:
        return Sheet("explore", revision, tables=[_table(series, run)] if series else [])
    charts = run_charts.main_charts(series, run, last, with_estimates)
    is_large = run.matrix == _LARGE["matrix"]
    cost_button = None if is_large else Button("Try it at N = 64,000", _action_for(_LARGE))
    return Sheet(
        "explore",
        revision,
        legend_of(series),
        [Group(charts, "clamp(260px, 100vh - 490px, 560px)")],
        [_table(series, run)],
        run_details.tabs(series, run, last, cost_button),
        last,
        headings.of_run(comparison).to_text(),
    )


def _table(series: Sequence[Series], run: Run) -> Table:
    quantity = TASKS[run.task].quantity
    digits, exponent = np.format_float_scientific(run.bound, trim="-").split("e")
    power = f"{digits} × 10^{int(exponent)}".removeprefix("1 × ")
    limit = power if run.bound >= 1e4 else fields.write(run.bound)
    columns = [
        Column("Method", hint=style.STAR_NOTE),
        Column(
            f"Basis size, cond\u00a0≤\u00a0{limit}",
            format="count",
            hint="Leading vectors within the bound.",
            curve="basis_size",
        ),
        Column("cond(V)", "power", "The exact cond(V) at this step.", "cond"),
        Column(f"Best {quantity}", "power", f"The least true {quantity} so far.", "best_residual"),
        Column(
            "Vector updates",
            format="count",
            hint="Vectors projected against so far, beside one pass of full Arnoldi.",
            curve="vector_updates",
            beside="full_arnoldi_updates",
        ),
        Column("Time", "seconds", "Building the basis, without the exact curves.", "seconds"),
        Column("State", "state", "At the end: why it stopped, and at which step."),
    ]
    rows = [Row([one.label], one.line, one.opacity, one.group, one.numbers) for one in series]
    return Table("Results", columns, rows)


def _states(comparison: Comparison, series: Sequence[Series]) -> dict[str, str]:
    def state(one: Series) -> str:
        if trace := one.status.trace:
            return f"{report.STOP_LABELS[trace.stop]} ({trace.steps})"
        if not one.status.is_active:
            return "failed"
        if comparison.is_cancelled:
            return "cancelled"
        return "waiting" if one.status.state is State.WAITING else f"at step {one.status.steps}"

    return {one.group: state(one) for one in series}
