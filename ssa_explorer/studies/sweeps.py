"""A sweep's basis sizes, gathered over its seeds."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ssa_explorer.studies.results import Case
from ssa_explorer.studies.study import Study


class GridPoint(NamedTuple):
    """A place in a sweep's grid."""

    k: int
    s: int
    sketch: str

    def moved(self, **changes: Any) -> "GridPoint":
        return self._replace(**changes)


def middle(study: Study) -> GridPoint:
    lists = [getattr(study, name) for name in GridPoint._fields]
    return GridPoint(*(values[(len(values) - 1) // 2] for values in lists))


@dataclass(frozen=True)
class Spread:
    """One method at one point. `sizes` has the basis size for each case, by the case's place."""

    sizes: dict[int, int]

    @property
    def median(self) -> float:
        return statistics.median(self.sizes.values())

    @property
    def low(self) -> int:
        return min(self.sizes.values())

    @property
    def high(self) -> int:
        return max(self.sizes.values())

    @property
    def typical_case(self) -> int:
        """The place of the case that is nearest to the median."""
        median = self.median
        return min(self.sizes, key=lambda place: abs(self.sizes[place] - median))


def spreads(cases: Sequence[Case]) -> dict[tuple[str, GridPoint], Spread]:
    """By method and point. Failures are left out, so a point may be missing."""
    found: dict[tuple[str, GridPoint], Spread] = {}
    for place, case in enumerate(cases):
        point = GridPoint(case.run.k, case.run.s, case.run.sketch)
        for method in case.run.methods:
            outcome = case.outcomes.get(method)
            if outcome and not outcome.error:
                found.setdefault((method, point), Spread({})).sizes[place] = outcome.basis_size
    return found


def spread_table(cases: Sequence[Case]) -> tuple[list[str], list[list[Any]]]:
    """The spreads as a header and rows, each row starting with its method."""
    header = ["method", "k", "s", "median basis size", "least", "most", "seeds", "sketch"]
    return header, [
        [method, point.k, point.s, one.median, one.low, one.high, len(one.sizes), point.sketch]
        for (method, point), one in sorted(spreads(cases).items(), key=lambda item: item[0])
    ]
