"""Kernels on single vectors."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.linalg import blas

from ssa_core._kernels.switch import kernel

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


@kernel
def subtract(w: Array, rows: Array, I: Indices, h: Array) -> float:
    """Subtract h @ rows[I] from the contiguous vector w, in place, and return its new norm."""
    count = len(I)
    if count > 8 and 2 * count > I.max() - I.min():
        first = I.min()
        weights = np.zeros(I.max() + 1 - first, w.dtype)
        weights[I - first] = h
        w -= weights @ rows[first : first + len(weights)]
        return norm(w)
    axpy = blas.zaxpy if w.dtype.kind == "c" else blas.daxpy
    n = len(w)
    for i, weight in zip(I.tolist(), h.tolist(), strict=True):
        row = rows[i]
        for start in range(0, n, _PIECE):
            axpy(row, w, min(_PIECE, n - start), -weight, start, 1, start, 1)
    return norm(w)


def divide(w: Array, divisor: float, out: Array) -> None:
    if 1e-300 < divisor < 1e300:
        np.multiply(w, 1 / divisor, out=out)  # several times faster than dividing
    else:
        np.divide(w.view(float), divisor, out=out.view(float))


@kernel
def sparse_product(A: Any) -> Callable[[Array], Array]:
    """x ↦ A x, for a CSR or CSC matrix."""
    return A.__matmul__


@kernel
def signed_sums(rows: Array, signs: Array, s: int) -> Callable[[Array], Array]:
    """x ↦ S x for real x, where column j of S has signs[j] in rows[j], all of one modulus."""
    index_type = np.int32 if rows.size < 2**31 else None
    starts = np.arange(0, rows.size + 1, rows.shape[1], dtype=index_type)
    return sp.csc_array((signs.ravel(), rows.ravel(), starts), shape=(s, len(rows))).__matmul__


def read_only(array: Array) -> Array:
    """A view that refuses writes, as all slices of it do."""
    view = array.view()
    view.flags.writeable = False
    return view
