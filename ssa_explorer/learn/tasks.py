"""One basis, read for f(A)b and for eigenvalues."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ssa_explorer.learn.example import Array, Example

STEPS = 130
# Each task's gallery family, and its settings, which a link to Explore names in the same way.
TASKS: dict[str, tuple[str, dict[str, Any]]] = {
    "funm": ("helmholtz", {"f": "invsqrt", "t": 1}),
    "eigs": ("convdiff3d", {"nev": 3, "which": "SR"}),
}


@dataclass(frozen=True)
class Errors:
    """The error of f(A)b, or the worst eigenpair's residual, at the steps that were evaluated."""

    steps: np.ndarray
    values: Array

    @property
    def best_step(self) -> int:
        return int(self.steps[self.values.argmin()])

    @property
    def was_lost(self) -> bool:
        """Whether the last value is far worse than an earlier one."""
        return bool(self.values[-1] > 100 * self.values.min())


def errors(task: str, example: Example) -> Errors:
    curve = example.trace(example.method, task=task, **TASKS[task][1]).residual
    known = np.flatnonzero(~np.isnan(curve))
    return Errors(known + 1, curve[known])
