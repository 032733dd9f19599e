"""Numba twins of the kernels. Only `switch` imports this, and only if Numba is installed."""

from ssa_core._kernels.compiled import conditioning, dense, hadamard, lookahead, subset, vectors
from ssa_core._kernels.compiled.jit import TWINS, prepare

__all__ = [
    "TWINS",
    "conditioning",
    "dense",
    "hadamard",
    "lookahead",
    "prepare",
    "subset",
    "vectors",
]
