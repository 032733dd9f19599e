"""Kernels on single vectors."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas

Array = NDArray[Any]  # float64 or complex128
Indices = NDArray[np.intp]

EPS = float(np.finfo(float).eps)

# NumPy and SciPy each bring a BLAS with its own threads, and the two pools fight when calls
# alternate. SciPy's stays on one thread up to this length.
_PIECE = 10_000


def norm(x: Array) -> float:
    """The 2-norm, also where squaring the entries would overflow or underflow."""
    squared = np.vdot(x, x).real
    if 1e-280 < squared < 1e280:
        return math.sqrt(squared)
    largest = float(np.abs(x).max(initial=0))
    if not 0 < largest < math.inf:
        return largest
    return largest * float(np.linalg.norm(np.abs(x) / largest))


def inner(rows: Array, w: Array) -> Array:
    """The inner product of each row with w, without making a conjugate copy of the rows."""
    return (rows @ w.conj()).conj() if rows.dtype.kind == "c" else rows @ w


def subtract(w: Array, rows: Array, I: Indices, h: Array) -> None:
    """Subtract h @ rows[I] from the contiguous vector w, in place."""
    count = len(I)
    if count > 8 and 2 * count > I.max() - I.min():
        first = I.min()
        weights = np.zeros(I.max() + 1 - first, w.dtype)
        weights[I - first] = h
        w -= weights @ rows[first : first + len(weights)]
        return
    axpy = blas.zaxpy if w.dtype.kind == "c" else blas.daxpy
    n = len(w)
    for i, weight in zip(I.tolist(), h.tolist(), strict=True):
        row = rows[i]
        for start in range(0, n, _PIECE):
            axpy(row, w, min(_PIECE, n - start), -weight, start, 1, start, 1)
