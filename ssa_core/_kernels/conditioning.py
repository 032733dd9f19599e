"""The largest eigenvalue of each leading block of a Gram matrix."""

import numpy as np

from ssa_core._kernels.switch import kernel
from ssa_core._kernels.vectors import Array

_LANCZOS_FROM = 32  # LAPACK is faster on smaller blocks
_BATCH = 64
_LANCZOS_CHECKS = (8, 16, 28, 44, 64, 96)
# The eigenvalue's error is at most this, and about its square when the eigenvalue is isolated.
_LANCZOS_RESIDUAL = 1e-8


@kernel
def eigenvalues_in_cache(gram: Array) -> Array:
    """The largest eigenvalue of each leading block, or NaN where it was not found."""
    too_small = np.full(min(_LANCZOS_FROM, len(gram)), np.nan)
    return np.concatenate([too_small, eigenvalues_in_batches(gram, _LANCZOS_FROM)])


def eigenvalues_in_batches(gram: Array, start: int) -> Array:
    """As `eigenvalues_in_cache`, for the blocks with more than `start` rows."""
    found = [np.empty(0)]
    for first in range(start, len(gram), _BATCH):
        last = min(first + _BATCH, len(gram))
        found.append(_largest_eigenvalues(gram[:last, :last], np.arange(first, last)))
    return np.concatenate(found)


def _largest_eigenvalues(gram: Array, ends: np.ndarray) -> Array:
    """Lanczos on many leading blocks at once, one a row. NaN where it has not converged."""
    found = np.full(len(ends), np.nan)
    active = np.arange(len(ends))
    inside = np.arange(len(gram)) <= ends[:, None]
    q = np.random.default_rng(0).standard_normal(len(gram)).astype(gram.dtype) * inside
    q /= np.linalg.norm(q, axis=1, keepdims=True)
    previous, beta = np.zeros_like(q), np.zeros(len(ends))
    tridiagonal = np.zeros((len(ends), _LANCZOS_CHECKS[-1] + 1, _LANCZOS_CHECKS[-1]))
    for size in range(1, _LANCZOS_CHECKS[-1] + 1):
        w = (q @ gram.T) * inside - beta[:, None] * previous
        alpha = np.vecdot(q, w).real
        w -= alpha[:, None] * q
        beta = np.sqrt(np.vecdot(w, w).real)
        previous, q = q, w / np.where(beta > 0, beta, 1)[:, None]
        tridiagonal[active, size - 1, size - 1], tridiagonal[active, size, size - 1] = alpha, beta
        if size in _LANCZOS_CHECKS:
            values, vectors = np.linalg.eigh(tridiagonal[active, :size, :size])
            done = beta * np.abs(vectors[:, -1, -1]) <= _LANCZOS_RESIDUAL * values[:, -1]
            found[active[done]] = values[done, -1]
            active, inside, q, previous, beta = (
                array[~done] for array in (active, inside, q, previous, beta)
            )
            if not len(active):
                break
    return found
