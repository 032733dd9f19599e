"""Twins of `lookahead`'s forecast and of its linearised cost."""

from typing import Any

import numpy as np

from ssa_core._kernels import lookahead as plain
from ssa_core._kernels.compiled.jit import INT, REAL, compiled, given, helper, square, twin_of
from ssa_core._kernels.compiled.subset import place_of_most
from ssa_core._kernels.vectors import EPS


@helper
def _scale(x: Any, factor: float) -> None:
    if factor != 1:
        for i in range(len(x)):
            x[i] *= factor


@twin_of(plain.whitened_diagonals)
@compiled(lambda T: (given(T, 2, "A"), given(T, 2, "A"), given(T, 1, "A"), REAL, REAL))
def whitened_diagonals(R: Any, H: Any, z: Any, rho: float, scale: float) -> Any:
    j, unit = len(R), 1 / scale
    above, on, below = np.empty(j - 1, R.dtype), np.empty(j, R.dtype), np.empty(j)
    for i in range(j):
        upper, middle, lower = z[i - 1], z[i], rho  # of column i of R H
        if i < j - 1:
            lower = H[i + 1, i].real * unit * R[i + 1, i + 1].real
            middle = R[i, i] * (H[i, i] * unit) + R[i, i + 1] * (H[i + 1, i] * unit)
            upper = z.dtype.type(0)
            if i:
                for p in range(i - 1, i + 2):
                    upper += R[i - 1, p] * (H[p, i] * unit)
        inverse = 1 / R[i, i].real
        if i:
            middle -= below[i - 1] * R[i - 1, i]
            upper -= on[i - 1] * R[i - 1, i] + (below[i - 2] * R[i - 2, i] if i > 1 else 0)
            above[i - 1] = upper * inverse
        on[i], below[i] = middle * inverse, lower * inverse
    return above, on, below


@twin_of(plain.repeat_periods)
@compiled(lambda T: (given(T), given(T), given(REAL), given(REAL), INT))
def repeat_periods(above: Any, on: Any, below: Any, fading: Any, horizon: int) -> Any:
    above, on, below, periods = above[::-1], on[::-1], below[::-1], len(on) - 1
    weights, before = np.empty(periods), np.empty(periods)
    for p in range(periods):
        before[p] = square(on[p + 1] - on[1]) + 4 * (below[p + 1] - below[1]) ** 2
    product, squares, upper_squares = on.dtype.type(0), 0.0, EPS**4
    for p in range(periods):
        misfit = square(on[p + 1] - on[0]) + 4 * (below[p + 1] - below[0]) ** 2
        misfit += 0.03 * below[0] ** 2
        misfit += 0.6 * (before[p + 1] if p + 1 < periods else before.sum() / periods)
        weights[p] = fading[p] / (misfit**2 * below[p])
        product += fading[p] * below[p + 1] * above[p]
        squares += fading[p] * below[p + 1] ** 2
        upper_squares += fading[p] * square(above[p])
    _scale(weights, 1 / weights.sum())
    ratio = product * (square(product) / (squares * upper_squares) / squares)

    shifts, couplings = np.zeros(horizon, on.dtype), np.zeros(horizon, on.dtype)
    spreads, doubts = np.zeros(horizon), np.zeros(horizon)
    for t in range(horizon):
        for p in range(periods):
            shifts[t] += weights[p] * on[p - t % (p + 1)]
            spreads[t] += weights[p] * below[p - t % (p + 1)]
        for p in range(periods):
            doubts[t] += weights[p] * square(on[p - t % (p + 1)] - shifts[t]) / spreads[t] ** 2
        couplings[t] = ratio * (spreads[t - 1] if t else below[0])
    return shifts, spreads, couplings, doubts


@twin_of(plain.linearised_cost)
def linearised_cost(*arguments: Any) -> Any:
    M = _derivatives(*arguments)
    parts = M.view(float)
    gram = parts.T @ parts  # NumPy sees that this is symmetric, as it cannot for a conjugate
    if M.dtype.kind != "c":
        return gram
    return gram[::2].view(complex) - 1j * gram[1::2].view(complex)


def _argument_types(T: Any) -> tuple[Any, ...]:
    matrix, vector, reals = given(T, 2, "A"), given(T, 1, "A"), given(REAL, 1, "A")
    return matrix, matrix, *[vector] * 5, reals, reals, given(INT, 1, "A"), INT, INT


@compiled(_argument_types)
def _derivatives(
    R: Any,
    H: Any,
    h: Any,
    c: Any,
    previous: Any,
    shifts: Any,
    couplings: Any,
    spreads: Any,
    weights: Any,
    shortlist: Any,
    each: int,
    horizon: int,
) -> Any:
    """The transpose of the plain form's M, so that a nonzero of H moves one contiguous row."""
    j, first = len(c), horizon * each
    last, stacked = first + len(shortlist), (horizon + 2) * j
    M = np.zeros((stacked + first, last + 1), c.dtype)
    for column in range(j):
        d = M[j + column, last] = c[column] - h[column]
        for i in range(column + 1):
            M[i, last] += R[i, column] * d
    for place, column in enumerate(shortlist):
        M[j + column, first + place] = 1
        for i in range(column + 1):
            M[i, first + place] = R[i, column]

    places, entries, count = np.empty((j * j, 2), np.intp), np.empty(j * j, c.dtype), 0
    for column in range(j):
        for i in range(min(column + 2, j)):
            entry = H[i, column] if column < j - 1 else h[i]
            if entry != 0:
                places[count, 0], places[count, 1], entries[count] = i, column, entry
                count += 1

    block = j * (last + 1)
    for t in range(horizon):
        Y, after = M[(t + 1) * j :], M[(t + 2) * j :]
        scale, shift, coupling = 1 / spreads[t], shifts[t], couplings[t] if t else 0
        flat, own, coupled = M.ravel()[t * block :], -scale * shift, -scale * coupling
        older, old, new = flat[:block], flat[block : 2 * block], flat[2 * block : 3 * block]
        for u in range(block):
            new[u] = own * old[u] + coupled * older[u]
        if t == 0:
            for i in range(j):
                after[i, last] -= scale * couplings[0] * previous[i]
        for p in range(count):
            target, source, entry = after[places[p, 0]], Y[places[p, 1]], scale * entries[p]
            for u in range(last + 1):
                target[u] += entry * source[u]
        for place, column in enumerate(shortlist):
            after[column, first + place] -= scale * Y[j - 1, last]
        sizes = np.empty(j)
        for i in range(j):
            sizes[i] = square(after[i, last])
        for u in range(t * each, (t + 1) * each):
            i = place_of_most(sizes)
            sizes[i], after[i, u], M[stacked + u, u] = -1, 1, -1
            after[i, last] = M[stacked + u, last] = after[i, last] * 0.5

    for place in range(1, len(shortlist)):
        taken = h[shortlist[place]]
        if taken != 0:
            for i in range(len(M)):
                M[i, last] += taken * M[i, first + place]
    for t in range(1, horizon + 2):
        _scale(M[t * j : (t + 1) * j].ravel(), weights[t])
    for t in range(horizon):
        _scale(M[stacked + t * each : stacked + (t + 1) * each].ravel(), weights[t + 2])
    return M
