"""The nine methods of Güttel and Simunec, SIAM J. Sci. Comput. 46(4), 2024, in dense NumPy.

This follows the paper's listing line by line, and is slow on purpose. It must share nothing with
ssa_core, which is tested against it.
"""

import numpy as np
from numpy.linalg import norm, pinv

METHODS = [
    "truncated",
    "sketched-truncated",
    "pinv",
    "pinv2",
    "corr",
    "corr-pinv",
    "omp",
    "sp",
    "greedy",
]


def srht(signs, rows):
    """S[i, j] = (-1)**popcount(rows[i] & j) * signs[j] / sqrt(s)."""
    is_odd = np.bitwise_count(rows[:, None] & np.arange(len(signs))) % 2
    return np.where(is_odd, -signs, signs) / np.sqrt(len(rows))


def maxk(values, k):
    return np.argsort(-abs(values))[:k]


def fit(SV, sw, ind):
    return pinv(SV[:, ind]) @ sw


def residual(SV, sw, ind):
    return sw - SV[:, ind] @ fit(SV, sw, ind)


def omp(SV, sw, k):
    ind, r = [], sw
    for _ in range(k):
        correlations = abs(SV.conj().T @ r)
        correlations[ind] = -1
        ind.append(np.argmax(correlations))
        r = residual(SV, sw, ind)
    return ind


def subspace_pursuit(SV, sw, k):
    first = maxk(SV.conj().T @ sw, k)
    second = maxk(SV.conj().T @ residual(SV, sw, first), k)
    union = np.union1d(first, second)
    return union[maxk(fit(SV, sw, union), k)]


def greedy(SV, sw, k):
    ind, r, columns = [], sw, SV
    for _ in range(k):
        unused = np.setdiff1d(np.arange(SV.shape[1]), ind)
        units = columns[:, unused] / norm(columns[:, unused], axis=0)
        ind.append(unused[np.argmax(abs(units.conj().T @ r))])
        r, columns = residual(SV, sw, ind), residual(SV, SV, ind)
    return ind


def select(method, SV, sw, k):
    """The indices, and the coefficients that belong to them."""
    j = SV.shape[1]
    coeffs, correlations = pinv(SV) @ sw, SV.conj().T @ sw
    match method:
        case "sketched-truncated":
            ind = np.arange(j - k, j)
            return ind, correlations[ind]
        case "pinv":
            ind = maxk(coeffs, k)
            return ind, coeffs[ind]
        case "corr":
            ind = maxk(correlations, k)
            return ind, correlations[ind]
        case "pinv2":
            ind = maxk(coeffs, k)
        case "corr-pinv":
            ind = maxk(correlations, k)
        case "omp":
            ind = omp(SV, sw, k)
        case "sp":
            ind = subspace_pursuit(SV, sw, k)
        case "greedy":
            ind = greedy(SV, sw, k)
    return ind, fit(SV, sw, ind)


def sketch_and_select(A, b, m, k, S, method):
    dtype = np.result_type(A.dtype, b)
    V = np.zeros((len(b), m + 1), dtype)
    SV = np.zeros((len(S), m + 1), dtype)
    H = np.zeros((m + 1, m), dtype)
    sw = S @ b
    SV[:, 0], V[:, 0] = sw / norm(sw), b / norm(sw)
    for j in range(1, m + 1):
        w = A @ V[:, j - 1]
        sw = S @ w
        ind, coeffs = select(method, SV[:, :j], sw, min(k, j))
        w = w - V[:, ind] @ coeffs
        sw = sw - SV[:, ind] @ coeffs
        SV[:, j], V[:, j] = sw / norm(sw), w / norm(sw)
        H[ind, j - 1], H[j, j - 1] = coeffs, norm(sw)
    return V, H


def truncated(A, b, m, k):
    dtype = np.result_type(A.dtype, b)
    V = np.zeros((len(b), m + 1), dtype)
    H = np.zeros((m + 1, m), dtype)
    V[:, 0] = b / norm(b)
    for j in range(1, m + 1):
        w = A @ V[:, j - 1]
        ind = np.arange(max(j - k, 0), j)
        coeffs = V[:, ind].conj().T @ w
        w = w - V[:, ind] @ coeffs
        V[:, j] = w / norm(w)
        H[ind, j - 1], H[j, j - 1] = coeffs, norm(w)
    return V, H


def arnoldi(A, b, m, k, S, method):
    """V and H after m steps."""
    if method == "truncated":
        return truncated(A, b, m, k)
    return sketch_and_select(A, b, m, k, S, method)


def condition_numbers(V):
    return np.array([np.linalg.cond(V[:, :j]) for j in range(1, V.shape[1] + 1)])


def sgmres_residual(A, b, V, S):
    """‖b − A x‖ / ‖b‖ for the x in the span of V whose sketched residual is least."""
    x = V @ np.linalg.lstsq(S @ (A @ V), S @ b)[0]
    return norm(b - A @ x) / norm(b)
