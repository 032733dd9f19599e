"""What counts as converged, and so which steps and which residual the methods are compared at."""

import math
import statistics
from collections.abc import Iterable

import numpy as np

from ssa_core import Trace
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.report import best_residual
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.runs.run import Run
from ssa_explorer.runs.tasks import SOLVE

DIGIT = 10
_FEW_DIGITS = 1e-5  # rounding that stops GMRES above this is a failure, and not convergence


def converged_level(run: Run, reference: Trace | None) -> float:
    """The tolerance, or a level near which rounding decides the residual."""
    level = max(run.residual_limits.converged, run.rtol)
    if run.task != SOLVE or not (reference and reference.steps):
        return level
    best = best_residual(reference)
    is_at_its_limit = best < _FEW_DIGITS and best > 2 * reference.residual_estimate.min()
    return max(level, DIGIT * best) if is_at_its_limit else level


def arrival(trace: Trace, level: float) -> int:
    """The first step at the level, or 0 if there is none."""
    reached = np.flatnonzero(trace.residual <= level)
    return int(reached[0]) + 1 if len(reached) else 0


def steps_that_matter(comparison: Comparison) -> int:
    """A little past the step by which all have converged for good, or 0 if that spares few."""
    if not comparison.has_ended:
        return 0
    arrivals, last = [], 0
    for view in comparison.all:
        holder = comparison.reference_of(view)
        level = converged_level(view.run, holder.traces.get(REFERENCE) if holder else None)
        for trace in view.traces.values():
            step = arrival(trace, level)
            if not step or np.any(trace.residual[step:] > DIGIT * level):
                return 0
            arrivals.append(step)
            last = max(last, trace.steps)
    steps = math.ceil(1.25 * max(arrivals, default=0)) + 3
    return steps if steps <= 0.75 * last else 0


def common_level(results: Iterable[tuple[Run, Trace]]) -> float | None:
    """The least power of ten, or the tolerance, that all reach but those which fail early."""
    levels = []
    for run, trace in results:
        best = max(best_residual(trace), run.residual_limits.converged)
        if best <= run.rtol:
            levels.append(run.rtol)
        elif best <= 1 / DIGIT:
            levels.append(float(f"1e{math.ceil(math.log10(best))}"))
    if not levels:
        return None
    half_the_usual_digits = math.sqrt(statistics.median_low(levels))
    return max(level for level in levels if level <= half_the_usual_digits)
