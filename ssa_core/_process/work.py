"""What a step does to vectors of length N, gathered so that it can be timed from outside."""

from collections.abc import Callable
from dataclasses import dataclass

from ssa_core._kernels import vectors
from ssa_core._kernels.vectors import Array, Indices


@dataclass(frozen=True)
class Work:
    multiply: Callable[[Array], Array]
    sketch: Callable[[Array], Array]
    norm: Callable[[Array], float] = vectors.norm
    inner: Callable[[Array, Array], Array] = vectors.inner
    subtract: Callable[[Array, Array, Indices, Array], float] = vectors.subtract
    divide: Callable[[Array, float, Array], None] = vectors.divide
