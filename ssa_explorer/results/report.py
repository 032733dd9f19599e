"""What is said of a run: its summary, its progress, its failures and remarks."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ssa_core import Stop, Trace, basis_size
from ssa_explorer.results.view import State, View
from ssa_explorer.runs.tasks import SOLVE
from ssa_explorer.storage.disk import format_bytes

STOP_LABELS = {
    Stop.MAX_STEPS: "reached m",
    Stop.CONVERGED: "met the tolerance",
    Stop.MAX_COND: "passed the cond limit",
    Stop.INVARIANT_SUBSPACE: "invariant subspace",
    Stop.SKETCH_LOST_VECTOR: "the sketch lost a vector",
    Stop.NOT_FINITE: "overflow",
}
_CANNOT_GROW = "The basis spans an invariant subspace, so the Krylov space cannot grow."


@dataclass(frozen=True)
class Summary:
    steps: int
    basis_size: int
    final_cond: float
    best_residual: float
    vector_updates: int
    full_arnoldi_updates: int
    seconds: float
    stop: str


def summarise(trace: Trace, bound: float) -> Summary:
    """With restarts, the basis size is that of the best cycle."""
    cycles = np.split(trace.cond, trace.restarts)
    return Summary(
        steps=trace.steps,
        basis_size=max(basis_size(cond, bound) for cond in cycles),
        final_cond=float(trace.cond[-1]) if trace.steps else math.nan,
        best_residual=best_residual(trace),
        vector_updates=int(trace.updates.sum()),
        full_arnoldi_updates=sum(len(cond) * (len(cond) + 1) // 2 for cond in cycles),
        seconds=float(sum(seconds[-1:].sum() for seconds in trace.seconds.values())),
        stop=trace.stop.value,
    )


def best_residual(trace: Trace) -> float:
    """Steps that were not evaluated do not count."""
    return float(np.fmin.reduce(trace.residual)) if trace.steps else 1.0


def activity(view: View) -> tuple[str, float]:
    """What an unfinished run is doing, and the fraction of that which is done."""
    active = [status for status in view.statuses if status.is_active]
    if all(status.state is State.WAITING for status in active):
        place = min((status.place for status in active), default=1)
        return f"Waiting for a worker: place {place} in the queue.", view.fraction_done
    if view.loading:
        done, total = (view.loading.progress.get(name) for name in ("downloaded", "total"))
        if done is None or done == total:
            return "Loading the matrix…", 0.0
        amount = format_bytes(done) + (f" of {format_bytes(total)}" if total else "")
        return f"Downloading {view.run.matrix}: {amount}", min(done / total, 1) if total else 0.0
    running = []
    for name, status in view.methods.items():
        if status.state is State.RUNNING:
            stage = "exact curves" if status.steps >= view.run.m else f"step {status.steps}"
            running.append(f"{name} ({stage})")
    return f"Computing {', '.join(running)}…", view.fraction_done


def failures(view: View) -> list[str]:
    """One sentence for each cause, with the methods it struck unless that is all of them."""
    if view.loading:
        return [view.loading.error] if view.loading.error else []
    errors = {name: status.error for name, status in view.methods.items()}
    return [
        f"{', '.join(names)}: {error}" if names else error
        for error, names in group_failures(view.run.methods, errors).items()
    ]


def group_failures(methods: Sequence[str], errors: Mapping[str, str]) -> dict[str, list[str]]:
    """Each error, with the methods to name for it: those it struck, or none if it struck all."""
    struck: dict[str, list[str]] = {}
    for method in methods:
        if error := errors.get(method):
            struck.setdefault(error, []).append(method)
    return {error: names if len(names) < len(methods) else [] for error, names in struck.items()}


def remarks(view: View) -> list[str]:
    """What a reader should know about the finished methods, each said once."""
    traces = view.traces
    found = [trace.note for trace in traces.values()]
    for stop in (Stop.INVARIANT_SUBSPACE, Stop.SKETCH_LOST_VECTOR, Stop.NOT_FINITE):
        if names := [name for name, trace in traces.items() if trace.stop is stop]:
            is_other = stop is Stop.INVARIANT_SUBSPACE and view.run.task != SOLVE
            found.append(f"{', '.join(names)}: {_CANNOT_GROW if is_other else stop.message}")
    found += [status.warning for status in view.methods.values()]
    return [text for text in dict.fromkeys(found) if text]
