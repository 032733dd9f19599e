"""The twin of the search for a few columns that fit a target, on their Gram matrix."""

import math
from typing import Any

import numpy as np

from ssa_core._kernels import subset as plain
from ssa_core._kernels.compiled.jit import INT, REAL, compiled, given, helper, square, twin_of


@helper
def place_of_most(values: Any) -> int:
    best = 0
    for i in range(len(values)):
        if values[i] > values[best]:
            best = i
    return best


@helper
def _sweep(K: Any, p: int, sign: float, ridge: float) -> None:
    """Gauss–Jordan on pivot p, which keeps K Hermitian. The sign −1 undoes it.

    With the columns I swept, K holds −inv(K_II) within I, the coefficients of every other
    column's fit by I beside that, and the Gram matrix of those fits' residuals elsewhere.
    """
    inverse = sign / max(sign * K[p, p].real, ridge)
    row = K[p].copy()
    for i in range(len(K)):
        factor, own = row[i].conjugate() * inverse, K[i]
        for u in range(len(K)):
            own[u] -= factor * row[u]
    for i in range(len(K)):
        K[p, i] = row[i] * (sign * inverse)
        K[i, p] = K[p, i].conjugate()
    K[p, p] = -inverse


@twin_of(plain.fit_columns)
@compiled(lambda T: (given(T, 2), INT, INT, REAL, REAL, INT, REAL))
def fit_columns(
    gram: Any, free: int, k: int, price: float, ridge: float, exchanges: int, worth: float
) -> Any:
    n, K = len(gram), gram.copy()
    scales = np.empty(n)
    for i in range(n):
        scales[i] = 1 / math.sqrt(max(gram[i, i].real, 1e-300))
    for i in range(n):
        for u in range(n):
            K[i, u] *= scales[i] * scales[u]
        K[i, i] += ridge
    for p in range(free):
        pivot, inverse = K[p, p:], 1 / max(K[p, p].real, ridge)
        for i in range(p + 1, n):
            factor, row = pivot[i - p].conjugate() * inverse, K[i, p:]
            for u in range(n - p):
                row[u] -= factor * pivot[u]
    K = K[free:, free:].copy()
    I = _choose(K.copy(), k, price * scales[-1] ** 2, ridge, exchanges, worth)

    # Exchanges leave rounding errors behind, so the coefficients come from a fresh elimination.
    chosen = np.empty((len(I) + 1, len(I) + 1), K.dtype)
    for i in range(len(chosen)):
        for u in range(len(chosen)):
            chosen[i, u] = K[I[i] if i < len(I) else -1, I[u] if u < len(I) else -1]
    h = np.empty(len(I), K.dtype)
    for i in range(len(I)):
        _sweep(chosen, i, 1.0, ridge)
    for i in range(len(I)):
        h[i] = chosen[i, -1] * (scales[free + I[i]] / scales[-1])
    return I, h


@helper
def _choose(swept: Any, k: int, price: float, ridge: float, exchanges: int, worth: float) -> Any:
    count = len(swept) - 1
    I, gains, size = np.zeros(count, np.intp), np.zeros(count), 1
    _sweep(swept, 0, 1.0, ridge)
    while size < count and (size < k or price < math.inf):
        for i in range(count):
            gains[i] = square(swept[count, i]) / max(swept[i, i].real, ridge)
        for place in range(size):
            gains[I[place]] = -1
        best = place_of_most(gains)
        if not (gains[best] > price if size >= k else gains[best] >= 0):
            break
        _sweep(swept, best, 1.0, ridge)
        I[size], size = best, size + 1
    if not 2 < size < count:
        return I[:size]

    for _ in range(exchanges):
        gains[:] = 0
        for place in range(size):
            gains[I[place]] = -1
        most, leaving, entering = worth * max(swept[count, count].real, ridge), 0, 0
        for place in range(1, size):
            fits, scale = swept[I[place]], 1 / abs(swept[I[place], I[place]].real)
            for i in range(count):
                product = swept[count, i] + fits[count].conjugate() * fits[i] * scale
                length = max(swept[i, i].real, ridge) + square(fits[i]) * scale
                gain = square(product) / length - square(fits[count]) * scale
                if gains[i] == 0 and gain > most:
                    most, leaving, entering = gain, place, i
        if not leaving:
            break
        _sweep(swept, I[leaving], -1.0, 0.0)
        _sweep(swept, entering, 1.0, ridge)
        I[leaving] = entering
    return I[:size]
