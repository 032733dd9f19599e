"""Least squares with a few columns."""

import numpy as np
from scipy.linalg import lapack

from ssa_core._kernels.switch import kernel
from ssa_core._kernels.vectors import EPS, Array, Indices, inner, norm


def least_squares(columns: Array, target: Array) -> Array:
    """The pseudoinverse of a tall, thin matrix times a vector."""
    k = columns.shape[1]
    gelsy = lapack.zgelsy if columns.dtype.kind == "c" else lapack.dgelsy
    # scipy.linalg.lstsq spends several times longer on its checks than LAPACK does on this.
    return gelsy(columns, target, np.zeros(k, np.int32), k * EPS, 64 * (k + 1))[1][:k]


@kernel
def greedy_indices(M: Array, target: Array, k: int) -> Indices:
    """Pick k columns of M, each the one that most lowers the least-squares residual."""
    chosen: list[int] = []
    directions = np.zeros((k, len(target)), M.dtype)
    residual = target.copy()
    squares = np.vecdot(M.T, M.T).real  # of the columns, projected off those chosen
    noise = EPS * EPS * squares
    trusted = 1e-6 * squares
    for count in range(k):
        scores = np.abs(inner(M.T, residual)) / np.sqrt(np.maximum(squares, noise))
        # Subtracting squares cancels for columns close to the chosen span, so project those.
        close = squares < trusted
        close[chosen] = False
        if close.any():
            rest = _project_off(directions[:count], M[:, close])
            lengths = np.sqrt(np.maximum(np.vecdot(rest.T, rest.T).real, noise[close]))
            scores[close] = np.abs(inner(rest.T, residual)) / lengths
        scores[chosen] = -1
        chosen.append(int(np.argmax(scores)))
        direction = _project_off(directions[:count], M[:, chosen[-1]])
        if length := norm(direction):
            directions[count] = direction = direction / length
            residual -= np.vdot(direction, residual) * direction
            squares -= np.abs(inner(M.T, direction)) ** 2
    return np.array(chosen, np.intp)


def _project_off(directions: Array, x: Array) -> Array:
    for _ in range(2):
        x = x - directions.T @ inner(directions, x)
    return x
