"""The numbers of one result, as the browser holds them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ssa_core import Trace, basis_size
from ssa_explorer.charts.series import Series
from ssa_explorer.results import frames
from ssa_explorer.results.curves import CURVES
from ssa_explorer.results.frames import Frames
from ssa_explorer.runs import methods
from ssa_explorer.runs.run import Run
from ssa_explorer.viewer.parts import Part

_ESTIMATE = "_estimate"
_MOST_RUNS = 12_000


def numbers_part(one: Series) -> Part | None:
    name, trace, progress = f"numbers {one.numbers}", one.status.trace, one.status.progress
    if trace:
        return Part(name, "exact", lambda _: _exact(one, trace))
    steps = one.status.steps
    if not steps:
        return None
    return Part(name, steps, lambda after: _estimates(progress, one.run, steps, after))


def frames_part(one: Series, kind: str, found: Frames) -> Part:
    return Part(f"{kind} {one.numbers}", tuple(found.steps), lambda _: _points(found))


def _estimates(progress: Mapping[str, Any], run: Run, steps: int, after: int) -> dict[str, Any]:
    """Each estimate stands in for the curve that it is named after."""
    latest = {"spectrum": Frames.of([steps], [np.array(progress["singular_values"])])}
    if ritz := progress.get("ritz_values"):
        latest |= frames.of_ritz_values({steps: np.array([1, 1j]) @ ritz}, run.nev)
    return {
        "is_estimate": True,
        "steps": steps,
        "after": after,
        "curves": {
            name.removesuffix(_ESTIMATE): np.array(values[after:], float)
            for name, values in progress.items()
            if name.endswith(_ESTIMATE)
        },
        "restarts": progress["restarts"],
        "frames": {kind: _points(found) for kind, found in latest.items()},
    }


def _exact(one: Series, trace: Trace) -> dict[str, Any]:
    run, last_frames = one.run, one.status.last_frames
    if not trace.steps:
        return {"steps": 0, "curves": {}}
    ready = frames.of_ritz_values(trace.ritz_values, run.nev)
    if frames.is_quick(trace):
        for kind in frames.KINDS:
            if kind in last_frames:
                ready[kind] = Frames.of([trace.steps], [np.array(last_frames[kind])])
            else:
                ready[kind] = frames.compute(kind, trace, [trace.steps])
    curves = {name: getattr(trace, name) for name in CURVES} | totals(trace, run.bound)
    return {
        "steps": trace.steps,
        "curves": curves | one.costs() | _phases(trace, methods.get(one.method).selects),
        "restarts": trace.restarts,
        "pattern": pattern_runs(trace),
        "frames": {kind: _points(found) for kind, found in ready.items()},
    }


def totals(trace: Trace, bound: float) -> dict[str, np.ndarray]:
    """What `report.summarise` would say of the run up to each step."""
    sizes, cycles = frames.sizes(trace), np.split(trace.cond, trace.restarts)
    limits = np.concatenate([np.full(len(cond), basis_size(cond, bound)) for cond in cycles])
    return {
        "basis_size": np.maximum.accumulate(np.minimum(sizes, limits)),
        "best_residual": np.fmin.accumulate(trace.residual),
        "vector_updates": np.cumsum(trace.updates),
    }


def _phases(trace: Trace, selects: bool) -> dict[str, np.ndarray]:
    stacked = np.cumsum(list(trace.seconds.values()), axis=0)
    up_to = dict(zip(trace.seconds, stacked, strict=True))
    if not selects:  # results of earlier releases hold the QR of its sketch as selection
        up_to["sketch"] = up_to.pop("selection")
    return {f"seconds up to {phase}": row for phase, row in up_to.items()}


def pattern_runs(trace: Trace) -> np.ndarray:
    """The vectors that each step chose, as rows of a step, a first vector and a last, from 1.

    If there are too many, gaps that are too narrow to see without a zoom are closed.
    """
    steps, vectors = np.nonzero(np.triu(trace.H != 0).T)
    if not len(steps):
        return np.empty((0, 3), int)
    gap = 1
    while True:
        breaks = np.flatnonzero((np.diff(steps) > 0) | (np.diff(vectors) > gap))
        if len(breaks) < max(_MOST_RUNS, trace.steps):
            first, last = np.append(0, breaks + 1), np.append(breaks, -1)
            return np.column_stack([steps[first], vectors[first], vectors[last]]) + 1
        gap *= 2


def _points(found: Frames) -> dict[str, Any]:
    values = found.values
    points = {"x": values.real, "y": values.imag} if np.iscomplexobj(values) else {"y": values}
    return {"steps": found.steps, "ends": found.ends, **points}
