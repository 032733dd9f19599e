"""A finished run in plain words, with one thing to try. docs/explorer.md defines the words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ssa_core import Stop, Trace
from ssa_explorer.results import frames, report
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.verdicts import (
    DIGIT,
    Pace,
    Verdict,
    has_risen,
    has_slipped,
    judge,
    last_residual,
    levelled_off,
    was_ever_behind,
)
from ssa_explorer.runs import fields, methods
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.runs.run import MAX_STEPS, Run
from ssa_explorer.runs.tasks import SOLVE, TASKS

_MOST_TOLD = 2  # of the methods that fell behind; the others are only named


@dataclass(frozen=True)
class Reading:
    text: str = ""
    advice: str = ""  # a button's label
    changes: Mapping[str, Any] = field(default_factory=dict)  # the settings that it changes
    is_flat: bool = False

    @property
    def with_advice(self) -> str:
        """For where there are no buttons."""
        advice = self.advice[:1].lower() + self.advice[1:]
        return f"{self.text} One thing to try: {advice}." if advice else self.text


def of(comparison: Comparison) -> Reading:
    """Of the main run. It is empty until that run and its reference have ended."""
    views = [comparison.main, *filter(None, [comparison.reference])]
    if any(view.is_active for view in views):
        return Reading()
    run = comparison.main.run
    told = read(run, {name: one for view in views for name, one in view.traces.items()})
    is_drawn = told.changes and run.changed(**told.changes) in comparison.scene.beside
    return replace(told, advice="", changes={}) if is_drawn else told


def read(run: Run, results: Mapping[str, Trace]) -> Reading:
    """`results` lacks the methods that failed, and may hold GMRES even if the run does not."""
    traces = {name: one for name, one in results.items() if np.isfinite(one.residual).any()}
    if not traces or any(trace.reference_error for trace in traces.values()):
        return Reading()
    best = {name: report.best_residual(trace) for name, trace in traces.items()}
    if min(best.values()) > 1 / DIGIT:
        return _flat(run, traces)
    floor = max(run.residual_limits.rounding_level, run.rtol)
    ranks = {name: (max(best[name], floor), _arrival(traces[name], floor)) for name in traces}
    leader = REFERENCE if REFERENCE in traces else min(ranks, key=ranks.__getitem__)
    reference = traces.pop(leader)
    called = TASKS[run.task].reference
    if len(reference.restarts):
        called = f"restarted {called}"
    sentences = []
    if leader != REFERENCE:
        sentences.append(f"There is no result of {TASKS[run.task].reference} to compare with.")
        called = leader
    sentences.append(_of_leader(run, called, leader == REFERENCE, reference, floor))
    verdicts = {name: judge(trace, reference, floor, run.restart) for name, trace in traces.items()}
    slipped = [
        name
        for name, trace in traces.items()
        if run.task == SOLVE  # the other tasks' curves swing by nature
        and not (verdicts[name].is_behind or has_risen(trace, floor))
        and has_slipped(trace, reference, floor)
    ]
    steady = {name: trace for name, trace in traces.items() if name not in slipped}
    sentences += _level(called, reference, steady, verdicts, floor)
    sentences += _slipped({name: traces[name] for name in slipped})
    behind = sorted((n for n in traces if verdicts[n].is_behind), key=lambda n: -best[n])
    for place, name in enumerate(behind[:_MOST_TOLD]):
        sentences += _behind(run, name, traces[name], verdicts[name], is_first=not place)
    if rest := behind[_MOST_TOLD:]:
        sentences.append(f"{_listed(rest)} also ended more than a digit behind.")
    everyone = traces | {leader: reference}
    if lost := [name for name, trace in everyone.items() if has_risen(trace, floor)]:
        if untold := [name for name in lost if name not in behind[:_MOST_TOLD]]:
            whose = "their" if len(untold) > 1 else "its"
            sentences.append(f"{_listed(untold)} ended two digits or more above {whose} best.")
        if leader == REFERENCE and leader not in lost:
            sentences += _stray(lost[0], traces[lost[0]], reference)
    if blank := [name for name in results if name not in everyone]:
        sentences.append(f"{_listed(blank)} ended with no finite {TASKS[run.task].quantity}.")
    if worst := next(iter(behind + slipped), None):
        changes = _remedy(run, worst, traces[worst], verdicts[worst])
    else:
        changes = _next_question(run, results, best[leader] <= floor)
    return Reading(" ".join(sentences), *changes)


def _flat(run: Run, traces: Mapping[str, Trace]) -> Reading:
    steps = max(trace.steps for trace in traces.values())
    far = "by even one digit" if run.task == SOLVE else "below 0.1"
    text = f"No {TASKS[run.task].quantity} fell {far} in {_steps(steps)}"
    if steps < 20 or run.task != SOLVE:
        return Reading(f"{text}.", *_next_question(run, traces, False, may_lower_k=False))
    text += ", which is common on hard matrices."
    if run.precond == "ilu":
        return Reading(text, *_more_steps(run), is_flat=True)
    text += " A preconditioner may help."
    return Reading(text, "Precondition with ILU", {"precond": "ilu"}, is_flat=True)


def _of_leader(run: Run, called: str, is_reference: bool, trace: Trace, floor: float) -> str:
    name = called[0].upper() + called[1:] if is_reference else called
    best = _best(trace)
    if step := _arrival(trace, floor):
        if floor == run.rtol:
            met = "first met" if step < trace.steps else "met"  # it is checked only now and then
            return f"{name} {met} the tolerance, {_number(floor)}, at step {step}."
        return f"{name} passed {_number(floor)}, which counts as converged, at step {step}."
    if step := levelled_off(trace, floor):
        return f"{name} reached {best}, and gained little after step {step}."
    return f"{name} reached {best} in {_steps(trace.steps)}."


def _arrival(trace: Trace, floor: float) -> int:
    """The first step at the floor, or 0."""
    reached = np.flatnonzero(trace.residual <= floor)
    return int(reached[0]) + 1 if len(reached) else 0


def _level(
    called: str,
    reference: Trace,
    traces: Mapping[str, Trace],
    verdicts: Mapping[str, Verdict],
    floor: float,
) -> list[str]:
    """Of the methods that were not behind the reference at their last step."""
    is_done = bool(_arrival(reference, floor))
    kept = [name for name in traces if verdicts[name].pace is Pace.KEPT_UP]
    cut = [name for name in kept if _is_cut_short(traces[name], reference)]
    sentences = []
    if whole := [name for name in kept if name not in cut]:
        how = " down to that level" if is_done else ", never a digit behind"
        if any(was_ever_behind(traces[name], reference, floor) for name in whole):
            how += ", judged by the best so far"
        sentences.append(f"{_listed(whole)} kept up with {called}{how}.")
    if cut:
        stops = _listed(f"{name} (at step {traces[name].steps})" for name in cut)
        sentences.append(f"{stops} stopped early, and had kept up until then.")
    lagged = [name for name in traces if verdicts[name].pace is Pace.LAGGED]
    arrivals = {name: _arrival(traces[name], floor) for name in lagged if is_done}
    if late := [name for name in arrivals if arrivals[name] > _arrival(reference, floor)]:
        steps = _listed(f"{name} (at step {arrivals[name]})" for name in late)
        sentences.append(f"{steps} got there later, after falling a digit behind.")
    if near := [name for name in lagged if name not in late]:
        falls = _listed(f"{name} (at step {verdicts[name].step})" for name in near)
        sentences.append(f"{falls} fell a digit behind, but ended less far behind.")
    return sentences


def _slipped(traces: Mapping[str, Trace]) -> list[str]:
    if len(traces) > 1:
        return [f"{_listed(traces)} rose again, each to more than twice its best."]
    return [
        f"{name} got down to {_best(trace)}, but ended at {_number(last_residual(trace))}."
        for name, trace in traces.items()
    ]


def _behind(run: Run, name: str, trace: Trace, verdict: Verdict, is_first: bool) -> list[str]:
    if verdict.pace is Pace.STALLED:
        what = f"{name} stalled at step {verdict.step}, and got no lower than {_best(trace)}."
    elif verdict.pace is Pace.ROSE:
        last = _number(last_residual(trace))
        what = f"{name} reached {_best(trace)} at step {verdict.step}, and then rose to {last}."
    elif verdict.pace is Pace.RESTARTED:
        what = f"{name} dropped its basis in an early restart at step {verdict.step}, "
        what += f"then fell behind, and reached only {_best(trace)}."
    else:
        what = f"{name} slowed from step {verdict.step}, and reached only {_best(trace)}."
    share = _share(trace, verdict)
    if np.isnan(share) or len(trace.restarts):  # a fresh basis says nothing of the one before
        return [what]
    is_growing = share > run.limits.growing
    if is_growing:
        growth = "was still growing"
    elif share < run.limits.spent:
        growth = "had stopped growing"
    else:
        growth = "was barely growing"
    meaning = ", the part of each vector that is new," if is_first else ""
    why = f"its new share{meaning} was typically {_number(share)} from then on"
    if is_growing:
        why += ", far above rounding level"
    is_singular = is_growing and trace.cond.max() > run.limits.noise / DIGIT
    opening = "Its basis became singular, but its" if is_singular else "Its"
    return [what, f"{opening} space {growth}: {why}."]


def _stray(name: str, trace: Trace, reference: Trace) -> list[str]:
    """Only against a Ritz value that has converged, and only if they differ in the digits shown."""
    if not (trace.ritz_values and reference.residual[-1] < 1e-6):
        return []
    own, true = (frames.ritz_at(one, one.steps)[0] for one in (trace, reference))
    if abs(own - true) <= 0.01 * abs(true):
        return []
    own, true = (f"{x:.3g}".replace("j", "i") if x.imag else f"{x.real:.3g}" for x in (own, true))
    return [f"The most wanted Ritz value of {name} ends at {own}, and full Arnoldi's at {true}."]


def _share(trace: Trace, verdict: Verdict) -> float:
    return float(np.median(trace.new_share[verdict.step - 1 :]))


def _is_cut_short(trace: Trace, reference: Trace) -> bool:
    return trace.steps < reference.steps and trace.stop is not Stop.CONVERGED


Advice = tuple[str, dict[str, Any]]


def _remedy(run: Run, name: str, trace: Trace, verdict: Verdict) -> Advice:
    """For the method that did worst."""
    method = methods.get(name)
    if trace.cond.max() < 1 / run.limits.growing:  # the basis is sound, which leaves the sketch
        return f"Use a larger sketch, s = {2 * run.s}", {"s": 2 * run.s}
    can_restart = run.task == SOLVE and not run.restart and verdict.step >= 20
    if can_restart and _share(trace, verdict) < run.limits.spent:
        length = verdict.step // 10 * 10
        return f"Restart after {length} steps", {"restart": length}
    if run.precision != Run.precision:
        return "Use double precision", {"precision": Run.precision}
    if method.uses_k and not method.is_automatic:
        return f"Raise k to {2 * run.k}", {"k": 2 * run.k}
    return "Draw another sketch", {"seed": run.seed + 1}


def _next_question(
    run: Run, traces: Mapping[str, Trace], is_done: bool, may_lower_k: bool = True
) -> Advice:
    """When no method fell behind."""
    if any(trace.stop is Stop.MAX_COND for trace in traces.values()):
        return "Go on past the limit on cond", {"max_cond": Run.max_cond}
    if REFERENCE not in (*traces, *run.methods):
        return f"Add {TASKS[run.task].reference}", {"methods": (REFERENCE, *run.methods)}
    if not run.uses_sketch:
        return "Add truncated and pinv", {"methods": (*run.methods, "truncated", "pinv")}
    has_k = any(one.uses_k and not one.is_automatic for one in map(methods.get, traces))
    if may_lower_k and has_k and run.k > 1:
        return f"Lower k to {run.k // 2}", {"k": run.k // 2}
    is_open = not is_done and any(trace.stop is Stop.MAX_STEPS for trace in traces.values())
    return _more_steps(run) if is_open else ("", {})


def _more_steps(run: Run) -> Advice:
    m = min(2 * run.m, MAX_STEPS)
    if m <= run.m:
        return "", {}
    return f"Take {m:,} steps", {"m": m} | ({} if run.restart else {"s": 0})


def _best(trace: Trace) -> str:
    return _number(report.best_residual(trace))


def _steps(count: int) -> str:
    return f"{count:,} steps" if count > 1 else f"{count} step"


def _number(value: float) -> str:
    return fields.write(float(f"{value:.2g}")) if value >= 0.01 else _power(value)


def _power(value: float) -> str:
    digits, exponent = f"{value:.1e}".split("e")
    return f"{digits.removesuffix('.0')}e{int(exponent)}" if value else "0"


def _listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
