"""Least squares with few columns, on a Gram matrix whose last row and column are the target's."""

import math

from ssa_core._kernels.subset import fit_columns
from ssa_core._kernels.vectors import Array, Indices

_RIDGE = 1e-13  # above the rounding errors of a Gram matrix with a unit diagonal
_EXCHANGES = 3
_WORTH_EXCHANGING = 1e-3


def sparse_fit(gram: Array, free: int, k: int, price: float = math.inf) -> tuple[Indices, Array]:
    """Choose k columns to fit the target, and more while each lowers the square by `price`.

    The first `free` columns take part without being counted or returned, and the indices start
    after them. The next one is always chosen, and comes first.
    """
    return fit_columns(gram, free, k, price, _RIDGE, _EXCHANGES, _WORTH_EXCHANGING)
