"""The selection rules of Güttel and Simunec, SIAM J. Sci. Comput. 46(4), 2024."""

import numpy as np

from ssa_core._kernels.dense import greedy_indices, largest
from ssa_core._rules.selection import Choice, Selection


def sketched_truncated(step: Selection) -> Choice:
    j = len(step.R)
    I = np.arange(j - step.k, j)
    return I, step.R[:, I].conj().T @ step.z


def pinv(step: Selection) -> Choice:
    I = largest(step.c, step.k)
    return I, step.c[I]


def pinv2(step: Selection) -> Choice:
    return step.fit(largest(step.c, step.k))


def corr(step: Selection) -> Choice:
    correlations = step.correlations(step.z)
    I = largest(correlations, step.k)
    return I, correlations[I]


def corr_pinv(step: Selection) -> Choice:
    return step.fit(largest(step.correlations(step.z), step.k))


def omp(step: Selection) -> Choice:
    I = np.empty(0, np.intp)
    for _ in range(step.k):
        scores = np.abs(step.correlations(step.residual(I) if len(I) else step.z))
        scores[I] = -1
        I = np.append(I, np.argmax(scores))
    return step.fit(I)


def sp(step: Selection) -> Choice:
    first = largest(step.correlations(step.z), step.k)
    second = largest(step.correlations(step.residual(first)), step.k)
    union, coefficients = step.fit(np.union1d(first, second))
    return step.fit(union[largest(coefficients, step.k)])


def greedy(step: Selection) -> Choice:
    return step.fit(greedy_indices(step.R, step.z, step.k))
