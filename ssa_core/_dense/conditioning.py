"""Exact condition numbers and singular values of every leading part of a basis."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import get_lapack_funcs, svdvals

from ssa_core._kernels.conditioning import eigenvalues_in_batches, eigenvalues_in_cache
from ssa_core._kernels.vectors import Array

_BLOCK_ROWS = 1024
_IN_CACHE = 224  # the order of a Gram matrix that fits a core's own cache
# Past this size squares would overflow, and the values are noise long before.
_LARGEST = 1e70


def condition_numbers(V: ArrayLike) -> Array:
    """cond(V[:, :j]) for j = 1, 2, ..., from one QR factorisation of V.

    Rounding errors are about cond · 1e-16 in relative terms, so values past 1e16 are noise.
    """
    return leading_conditions(triangular_factor(V))


def singular_values(V: ArrayLike) -> Array:
    """The singular values of a tall V, largest first, without a copy of V."""
    return svdvals(triangular_factor(V))


def basis_size(conditions: ArrayLike, bound: float = 1e12) -> int:
    """The number of leading vectors whose condition numbers all stay within the bound."""
    within = np.asarray(conditions) <= bound
    return len(within) if within.all() else int(np.argmin(within))


def triangular_factor(V: ArrayLike) -> Array:
    """The square R of V = QR, by blocks of rows. V[:, :j] has the singular values of R[:j, :j]."""
    V = np.asarray(V)
    if V.ndim != 2 or V.dtype.kind not in "biufc":
        raise ValueError(f"V must be a 2-D array of numbers, not {V.dtype} of shape {V.shape}.")
    n, j = V.shape
    R = np.zeros((j, j), complex if V.dtype.kind == "c" else float, order="F")
    if j == 0:
        return R
    tpqrt = get_lapack_funcs("tpqrt", (R,))
    for start in range(0, n, _BLOCK_ROWS):
        rows = np.array(V[start : start + _BLOCK_ROWS], R.dtype, order="F")
        R = tpqrt(0, min(j, 8 if j < 160 else 16), R, rows, overwrite_a=True, overwrite_b=True)[0]
    if not np.isfinite(R).all():
        raise ValueError("V holds NaN or infinity, so it has no condition number.")
    R[n:] = 0  # more vectors than dimensions
    return R


def leading_conditions(R: Array) -> Array:
    """cond(R[:j, :j]) for every j, for an upper triangular R."""
    conditions = np.full(len(R), np.inf)
    if not R[:1, :1].any():
        return conditions
    with np.errstate(all="ignore"):
        # Every leading block holds the first entry, so later columns cannot spoil this scale.
        R = R / abs(R[0, 0])
        rank = basis_size(np.maximum(np.abs(R).max(axis=0), 1 / np.abs(R.diagonal())), _LARGEST)
        inverse = get_lapack_funcs("trtri", (R,))(R[:rank, :rank])[0]
        rank = basis_size(np.abs(inverse).max(axis=0), _LARGEST)
        R, inverse = R[:rank, :rank], inverse[:rank, :rank]
    # The leading blocks of R⁻¹ are the inverses of the leading blocks of R.
    conditions[:rank] = np.maximum(_leading_norms(R) * _leading_norms(inverse), 1)
    return conditions


def _leading_norms(T: Array) -> Array:
    """‖T[:j, :j]‖ for every j. Only the largest eigenvalue is safe to take from a Gram matrix."""
    gram = T.conj().T @ T
    small = eigenvalues_in_cache(gram[:_IN_CACHE, :_IN_CACHE])
    squares = np.concatenate([small, eigenvalues_in_batches(gram, len(small))])
    for index in np.flatnonzero(np.isnan(squares)):
        squares[index] = np.linalg.eigvalsh(gram[: index + 1, : index + 1])[-1]
    return np.sqrt(squares)
