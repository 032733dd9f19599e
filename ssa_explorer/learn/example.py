"""The small Arnoldi runs that the lessons look into."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import ssa_core as ssa
from ssa_explorer.matrices import gallery

Array = NDArray[np.inexact]

ROWS = 1024
# Beyond this, rounding would blur the inequalities that the lessons show.
COND_LIMIT = 1e10
ILL_CONDITIONED = 1e15
TIE = 1.1  # condition numbers within this factor count as level
UNSKETCHED = tuple(name for name, method in ssa.METHODS.items() if not method.selects)
# Every method that projects against only k vectors.
# The lessons' sentences are about these, so a visitor's own rules stay out.
METHODS = (*(name for name, method in ssa.METHODS.items() if method.from_paper), "lookahead")
RULES = tuple(name for name in METHODS if ssa.METHODS[name].uses_k)


@dataclass(frozen=True)
class Example:
    """A run on a gallery matrix of about so many rows, from a random vector."""

    family: str
    method: str
    k: int
    m: int
    sketch: str = "srht"
    oversampling: float = 2
    seed: int = 0
    rows: int = ROWS

    @property
    def size(self) -> int:
        return round(self.rows ** (1 / gallery.FAMILIES[self.family].dimensions))

    @property
    def s(self) -> int:
        return round(self.oversampling * (self.m + 1))

    def problem(self) -> tuple[sp.csr_array, Array, ssa.Sketch]:
        """A, b and S."""
        A = gallery.build(self.family, self.size)
        n = A.shape[0]
        return (
            A,
            ssa.random_vector(n, self.seed),
            ssa.make_sketch(self.sketch, n, self.s, self.seed),
        )

    def trace(self, method: str, **options: Any) -> ssa.Trace:
        A, b, S = self.problem()
        return ssa.trace(A, b, self.m, method=method, k=self.k, sketch=S, **options)

    def link(self, *methods: str, **more: object) -> dict[str, str]:
        """The query that opens this run in Explore."""
        query = {
            "v": 1,
            "matrix": gallery.name_of(self.family, self.size),
            "methods": ",".join(dict.fromkeys(methods or [self.method])),
            "sketch": self.sketch,
            "k": self.k,
            "s": self.s,
            "m": self.m,
            "seed": self.seed,
        }
        return {name: str(value) for name, value in (query | more).items()}


@dataclass(frozen=True)
class Run:
    """A basis cut where cond(V) passes COND_LIMIT. `cond[j − 1]` is cond(V_j)."""

    V: Array
    SV: Array
    H: Array
    cond: Array


def run(example: Example) -> Run:
    A, b, S = example.problem()
    basis = ssa.arnoldi(A, b, example.m, method=example.method, k=example.k, sketch=S)
    cond = ssa.condition_numbers(basis.V)
    size = ssa.basis_size(cond, COND_LIMIT)
    V = basis.V[:, :size]
    return Run(V, S @ V, basis.H[:size, : size - 1], cond[:size])


def condition_curves(example: Example, methods: tuple[str, ...]) -> dict[str, Array]:
    """The exact cond(V_j) when each method builds its own basis, up to COND_LIMIT."""
    return {method: run(replace(example, method=method)).cond for method in methods}


def leaders(curves: dict[str, Array], vectors: int) -> list[str]:
    """The longest curves, and of those that have all the vectors, the ones that end lowest."""
    longest = max(map(len, curves.values()))
    ends = {method: cond[-1] for method, cond in curves.items() if len(cond) == longest}
    return [name for name in ends if longest < vectors or ends[name] <= TIE * min(ends.values())]
