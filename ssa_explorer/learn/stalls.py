"""sGMRES on bases that have become ill-conditioned."""

from dataclasses import dataclass, replace

import numpy as np

import ssa_core as ssa
from ssa_explorer.learn.example import ILL_CONDITIONED, Array, Example

STEPS, ROWS = 400, 1600
TOLERANCE = 1e-12


@dataclass(frozen=True)
class Course:
    """Entry j − 1 of each curve belongs to step j."""

    residual: Array
    cond: Array
    new_share: Array

    @property
    def ill_from(self) -> int | None:
        """The first step with cond(V) past ILL_CONDITIONED."""
        size = ssa.basis_size(self.cond, ILL_CONDITIONED)
        return size + 1 if size < len(self.cond) else None

    @property
    def late_share(self) -> float:
        """The median new share from that step on."""
        return float(np.median(self.new_share[(self.ill_from or 1) - 1 :]))


def race(example: Example) -> tuple[Example, dict[str, Course]]:
    """GMRES, truncated and the example's method, and the example cut to the steps GMRES needs."""
    A, b, _ = example.problem()
    traces = {"full": ssa.trace(A, b, example.m, method="full", rtol=TOLERANCE)}
    example = replace(example, m=traces["full"].steps)
    for method in dict.fromkeys(("truncated", example.method)):
        traces[method] = example.trace(method)
    return example, {name: Course(t.residual, t.cond, t.new_share) for name, t in traces.items()}
