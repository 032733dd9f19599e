"""The twin that finds the largest eigenvalue of each leading block of a small Gram matrix."""

import math
from typing import Any

import numpy as np

from ssa_core._kernels import conditioning as plain
from ssa_core._kernels.compiled.jit import REAL, compiled, given, helper, norm, twin_of

_MOST_STEPS = 120
_SETTLED = 1e-11  # the relative growth of a Ritz value over two steps


@twin_of(plain.eigenvalues_in_cache)
def eigenvalues_in_cache(gram: Any) -> Any:
    start = np.random.default_rng(0).standard_normal(len(gram))
    return _by_lanczos(np.ascontiguousarray(gram), start)


@helper
def _multiply(gram: Any, x: Any, y: Any) -> None:
    """By the leading block that fits x, four rows at a time. The last row may be repeated."""
    last = len(x) - 1
    for p in range(0, len(x), 4):
        q, r, s = min(p + 1, last), min(p + 2, last), min(p + 3, last)
        a, b, c, d = gram[p], gram[q], gram[r], gram[s]
        ya = yb = yc = yd = x.dtype.type(0)
        for i in range(len(x)):
            ya, yb, yc, yd = ya + a[i] * x[i], yb + b[i] * x[i], yc + c[i] * x[i], yd + d[i] * x[i]
        y[p], y[q], y[r], y[s] = ya, yb, yc, yd


@helper
def _largest_root(alphas: Any, betas: Any, x: float) -> float:
    """Laguerre's iteration on a tridiagonal matrix's determinant, down from an upper bound."""
    n = len(alphas)
    for _ in range(60):
        inverse = slope = bend = first = second = 0.0  # of the pivots, and of log det
        for i in range(n):
            ratio = betas[i] * betas[i] * inverse
            pivot = x - alphas[i] - ratio
            if not pivot > 0:
                return x
            bend = ratio * inverse * (bend - 2 * slope * slope * inverse)
            slope, inverse = 1 + ratio * inverse * slope, 1 / pivot
            first += slope * inverse
            second += (slope * inverse) ** 2 - bend * inverse
        step = n / (first + math.sqrt(max((n - 1) * (n * second - first * first), 0.0)))
        x -= step
        if step < 1e-15 * x:
            break
    return x


@compiled(lambda T: (given(T, 2), given(REAL)))
def _by_lanczos(gram: Any, start: Any) -> Any:
    """Each run starts from the last block's eigenvector, the new axis and some noise.

    The eigenvalues of successive blocks interlace. So a value below the last block's is not the
    largest, and is left as NaN, while one above it can be no other.
    """
    found = np.full(len(gram), np.nan)
    Q = np.zeros((_MOST_STEPS + 1, len(gram)), gram.dtype)
    alphas, betas = np.zeros(_MOST_STEPS), np.zeros(_MOST_STEPS + 1)
    vector, last = np.zeros(len(gram), gram.dtype), 0.0
    for j in range(1, len(gram) + 1):
        unit = max(last, gram[j - 1, j - 1].real)
        vector[j - 1] = 0.1
        for i in range(j):
            Q[0, i] = vector[i] + 1e-4 * start[i]
        length, size, bound, value = norm(Q[0, :j]), 0, 0.0, 0.0
        while size < _MOST_STEPS and math.isnan(found[j - 1]):
            q, w, previous, alpha = Q[size, :j], Q[size + 1, :j], Q[max(size - 1, 0), :j], 0.0
            for i in range(j):
                q[i] *= 1 / length
            _multiply(gram, q, w)
            for i in range(j):
                w[i] = w[i] * (1 / unit) - betas[size] * previous[i]
                alpha += (q[i].conjugate() * w[i]).real
            for i in range(j):
                w[i] -= alpha * q[i]
            alphas[size], bound = alpha, max(bound, alpha) + betas[size]
            length = betas[size + 1] = norm(w)
            size += 1
            if size % 2 == 0 or length < 1e-13:
                before, value = value, _largest_root(alphas[:size], betas, bound * (1 + 1e-14))
                bound = value
                if value - before <= _SETTLED * value or length < 1e-13:
                    found[j - 1] = value * unit
        if not found[j - 1] >= last * (1 - 1e-10):
            found[j - 1] = np.nan
        last = max(last, value * unit)

        # The Ritz vector's coefficients, by the recurrence that is stable in this direction.
        vector[:j], weight, later = 0, 1.0, 0.0
        for p in range(size - 1, -1, -1):
            for i in range(j):
                vector[i] += weight * Q[p, i]
            if p:
                earlier = ((value - alphas[p]) * weight - betas[p + 1] * later) / betas[p]
                weight, later = earlier, weight
        length = norm(vector[:j])
        for i in range(j):
            vector[i] = vector[i] * (1 / length) if 0 < length < math.inf else start[i]
    return found
