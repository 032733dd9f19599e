"""What a selection rule sees, and the small problems that rules share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from ssa_core._updated_qr import UpdatedQR
from ssa_core._vectors import EPS, Array, Indices, inner, norm

Choice = tuple[Indices, Array]


@dataclass
class Step:
    """One step's selection problem in j dimensions: with SV = QR, fit z = Q* Sw by columns of R.

    Sw has unit norm, so that no rule can depend on the scale of A. The w of the process is
    `scale` times this one, and H, the j × (j − 1) matrix so far, is not scaled.
    """

    qr: UpdatedQR
    Sw: Array
    scale: float
    H: Array
    k: int  # at most j
    budget: float | None = None  # with k="auto", the limit on cond(V); k is then a minimum
    m: int = 0  # the steps that the budget must last

    @property
    def R(self) -> Array:
        return self.qr.R

    @cached_property
    def z(self) -> Array:
        return self.qr.coordinates(self.Sw)

    @cached_property
    def c(self) -> Array:
        """(SV)⁺ Sw, the coefficients of a full projection."""
        return self.qr.solve(self.z)

    @cached_property
    def rho(self) -> float:
        """The length of the part of Sw outside the span of SV."""
        return norm(self.qr.remainder(self.Sw, self.z))

    def correlations(self, residual: Array) -> Array:
        """The inner product of each column of R with a residual."""
        return inner(self.R.T, residual)

    def fit(self, I: Indices) -> Choice:
        """I with the coefficients (SV_I)⁺ Sw."""
        return I, least_squares(self.R[:, I], self.z)

    def residual(self, I: Indices) -> Array:
        columns = self.R[:, I]
        return self.z - columns @ least_squares(columns, self.z)


Rule = Callable[[Step], Choice]


def largest(values: Array, k: int) -> Indices:
    """The indices of the k entries of largest modulus. Ties go to the earlier index."""
    return np.argsort(-np.abs(values), kind="stable")[:k]


def least_squares(columns: Array, target: Array) -> Array:
    """The pseudoinverse of a tall, thin matrix times a vector."""
    k = columns.shape[1]
    gelsy = lapack.zgelsy if columns.dtype.kind == "c" else lapack.dgelsy
    # scipy.linalg.lstsq spends several times longer on its checks than LAPACK does on this.
    return gelsy(columns, target, np.zeros(k, np.int32), k * EPS, 64 * (k + 1))[1][:k]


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
