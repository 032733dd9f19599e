"""The search for a few columns that fit a target, on their Gram matrix."""

import math

import numpy as np

from ssa_core._kernels.switch import kernel
from ssa_core._kernels.vectors import Array, Indices


@kernel
def fit_columns(
    gram: Array, free: int, k: int, price: float, ridge: float, exchanges: int, worth: float
) -> tuple[Indices, Array]:
    """Grow the choice greedily, then exchange columns while that gains the share `worth`."""
    scales = np.maximum(gram.diagonal().real, 1e-300) ** -0.5
    K = gram * scales * scales[:, None]
    K.flat[:: len(K) + 1] += ridge
    if free:
        K = K[free:, free:] - K[free:, :free] @ np.linalg.solve(K[:free, :free], K[:free, free:])
    I = _grow(K, k, price * scales[-1] ** 2, ridge)
    if 2 < len(I) < len(K) - 1:
        for _ in range(exchanges):
            if not _exchange(K, I, ridge, worth):
                break
    rows = K[I]
    h = np.linalg.solve(rows[:, I], rows[:, -1])
    return I, h * scales[free + I] / scales[-1]


def _grow(K: Array, k: int, price: float, ridge: float) -> Indices:
    """A Cholesky factorisation that pivots on the column that lowers the residual most."""
    count = len(K) - 1
    factor = np.empty((count, count + 1), K.dtype)
    squares, products = K.diagonal().real.copy(), K[-1].copy()
    chosen = [0]
    while (size := len(chosen)) < count and (size < k or price < math.inf):
        i, done = chosen[-1], factor[: size - 1]
        row = (K[i] - done[:, i].conj() @ done) / math.sqrt(max(squares[i], ridge))
        factor[size - 1] = row
        squares -= np.abs(row) ** 2
        products -= row[-1].conjugate() * row
        gains = np.abs(products[:-1]) ** 2 / np.maximum(squares[:-1], ridge)
        gains[chosen] = -1
        best = int(gains.argmax())
        if size >= k and not gains[best] > price:
            break
        chosen.append(best)
    return np.array(chosen, np.intp)


def _exchange(K: Array, I: Indices, ridge: float, worth: float) -> bool:
    """Make the best exchange of a chosen column for another, in place, if it is worth making."""
    rows = K[I]
    inverse = np.linalg.inv(rows[:, I])
    fits = inverse @ rows
    squares = np.maximum(K.diagonal().real - np.vecdot(rows.T, fits.T).real, ridge)
    products = K[-1] - rows[:, -1].conj() @ fits
    # Row i of `freed` is every column's part along the direction that only I[i] supplies.
    freed = fits[1:] / np.sqrt(np.abs(inverse.diagonal()[1:, None]))
    shares = np.abs(freed) ** 2
    gains = np.abs(products + freed[:, -1:].conj() * freed) ** 2 / (squares + shares)
    gains -= shares[:, -1:]
    gains[:, I] = gains[:, -1] = 0
    leaving, entering = divmod(int(gains.argmax()), len(K))
    if not gains[leaving, entering] > worth * squares[-1]:
        return False
    I[leaving + 1] = entering
    return True
