"""The table of a run: who kept up with GMRES, whose basis lasted, and at what cost."""

from collections.abc import Sequence

from ssa_explorer import numerals
from ssa_explorer.charts import style
from ssa_explorer.charts.series import Series
from ssa_explorer.charts.sheet import Column, Event, Row, Table
from ssa_explorer.results import convergence, verdicts
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.runs.run import Run
from ssa_explorer.runs.tasks import TASKS

_VERDICT_HINT = "Whether its curve stays as close to that one as a sketch allows."
_WORK_HINT = (
    "Inner products and updates of long vectors, with products by A and sketches in the same unit. "
    "In brackets, as a share of one-pass full Arnoldi's on the same problem."
)
_TIME_HINT = "Processor time for the basis, without the exact curves, when it was computed."


def run_table(series: Sequence[Series], run: Run, has_ended: bool) -> Table:
    """The costs wait for the last method, on which the common residual depends."""
    task = TASKS[run.task]
    ended = [one for one in series if has_ended and one.status.trace and one.status.steps]
    results = [(one.run, one.status.trace) for one in ended if one.status.trace]
    level = convergence.common_level(results)
    work, time = "Total work", "Total time"
    if level:
        work, time = (f"{cost} to\u00a0{numerals.text(level, 6)}" for cost in ("Work", "Time"))
    columns = [
        Column("Method", hint=style.STAR_NOTE),
        Column(f"Beside {task.reference}", "event", _VERDICT_HINT, is_prose=True),
        Column(
            "Basis size",
            "growing",
            f"The leading vectors with cond(V) ≤ {numerals.text(run.bound, 6)}.",
            "basis_size",
        ),
        Column(f"Best {task.quantity}", "number", "The least true one so far.", "best_residual"),
        Column(work, "event", _WORK_HINT),
        Column(time, "event", _TIME_HINT),
        Column("State", "state", "Why it stopped, and at which step.", is_prose=True),
    ]
    cells = [
        [one.label, _verdict(one), None, None, *_costs(one, ended, level), None] for one in series
    ]
    if all(one.method != REFERENCE for one in series):
        del columns[1]
        cells = [[label, *rest] for label, _, *rest in cells]
    rows = [
        Row(own, one.line, one.group, one.numbers, style.hint(one.method))
        for one, own in zip(series, cells, strict=True)
    ]
    return Table("Results", columns, rows)


def _verdict(one: Series) -> Event | None:
    if not (one.status.trace and one.reference and one.facts) or one.method == REFERENCE:
        return None
    verdict = verdicts.judge(one.run, one.facts.n, one.status.trace, one.reference)
    if not verdict:
        return None
    step = verdict.left_at or one.status.steps
    return Event(verdict.words("it").capitalize(), step, "Follows it so far")


def _costs(one: Series, ended: Sequence[Series], level: float | None) -> list[Event | None]:
    """Work and time to reach the level, or without one for all the steps."""
    if not any(one is other for other in ended):
        return [None, None]
    if not (step := _arrival(one, level)):
        return [Event("not reached", one.status.steps), None]
    costs = {name: curve[step - 1] for name, curve in one.costs().items()}
    work = f"{costs['work']:,.0f}"
    for other in ended:
        is_its_reference = other is not one and other.status.trace is one.reference
        arrival = _arrival(other, level) if is_its_reference else 0
        if arrival and (level or arrival == step):
            share = costs["work"] / other.costs()["work"][arrival - 1]
            work += f" ({share:.0%})"
    return [Event(work, step), Event(f"{numerals.text(costs['seconds'])} s", step)]


def _arrival(one: Series, level: float | None) -> int:
    assert one.status.trace
    return convergence.arrival(one.status.trace, level) if level else one.status.steps
