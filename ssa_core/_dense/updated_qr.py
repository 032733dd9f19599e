"""The factorisation SV = QR, extended by one column at a time."""

import numpy as np
from scipy.linalg import blas

from ssa_core._kernels.switch import kernel
from ssa_core._kernels.vectors import EPS, Array, inner, norm

Split = tuple[Array, Array, float]


class UpdatedQR:
    """Gram–Schmidt with reorthogonalisation, which keeps Q orthonormal even if SV is singular."""

    def __init__(self, s: int, capacity: int, dtype: np.dtype) -> None:
        self.size = 0
        self._Q = np.empty((capacity, s), dtype)  # one vector a row
        self._R = np.zeros((capacity, capacity), dtype, order="F")
        # BLAS would copy a leading block of _R at every solve; the packed form needs no copy.
        self.packed = np.empty(capacity * (capacity + 1) // 2, dtype)

    @property
    def R(self) -> Array:
        return self._R[: self.size, : self.size]

    @property
    def last_direction(self) -> Array:
        return self._Q[self.size - 1]

    def coordinates(self, x: Array) -> Array:
        """Q* x."""
        return inner(self._Q[: self.size], x)

    def remainder(self, x: Array, z: Array) -> Array:
        """x − Q z."""
        return x - z @ self._Q[: self.size]

    def solve(self, z: Array, adjoint: bool = False) -> Array:
        """R⁻¹ z or R⁻* z, with the leading block of R that fits z."""
        return solve_packed(self.packed, z, adjoint)

    def times(self, y: Array) -> Array:
        """R y for a y with few nonzeros, padded with zeros to the length of y."""
        return triangular_product(self._R.T, y)

    def split(self, x: Array) -> Split:
        """Write x = Q z + u with u orthogonal to Q, and return z, u and ‖u‖."""
        return orthogonalise(self._Q[: self.size], x)

    def append(self, z: Array, u: Array, length: float, scale: float) -> None:
        """Add the column x / scale, given `split(x)`."""
        j = self.size
        diagonal = length / scale
        if diagonal < EPS * EPS:
            # Not even rounding leaves the span. Any new direction keeps R invertible.
            axis = np.zeros_like(u)
            axis[np.argmin(np.linalg.norm(self._Q[:j], axis=0))] = 1
            _, u, length = self.split(axis)
            diagonal = EPS * EPS
        store_column(self._Q, self._R.T, self.packed, j, z, scale, u, length, diagonal)
        self.size += 1

    def rescale_last(self, factor: float) -> None:
        j = self.size
        self._R[:j, j - 1] *= factor
        self.packed[j * (j - 1) // 2 : j * (j + 1) // 2] *= factor


def solve_packed(packed: Array, z: Array, adjoint: bool = False) -> Array:
    tpsv = blas.ztpsv if packed.dtype.kind == "c" else blas.dtpsv
    return tpsv(len(z), packed, z, trans=2 if adjoint else 0)


@kernel
def store_column(
    Q: Array, Rt: Array, packed: Array, j: int, z: Array, scale: float, u: Array, length: float,
    diagonal: float,
) -> None:  # fmt: skip
    np.divide(u, length, out=Q[j])
    column = Rt[j, : j + 1]
    np.divide(z, scale, out=column[:j])
    column[j] = diagonal
    packed[j * (j + 1) // 2 : (j + 1) * (j + 2) // 2] = column


@kernel
def triangular_product(Rt: Array, y: Array) -> Array:
    I, product = y.nonzero()[0], np.zeros_like(y)
    size = I.max(initial=-1) + 1
    product[:size] = Rt.T[:size, I] @ y[I]
    return product


@kernel
def orthogonalise(Q: Array, x: Array) -> Split:
    """Project x off the rows of Q, again and again until that no longer halves it."""
    z, length = np.zeros(len(Q), Q.dtype), norm(x)
    for _ in range(4):
        correction = inner(Q, x)
        x = x - correction @ Q
        z += correction
        before, length = length, norm(x)
        if length >= 0.5 * before:
            return z, x, length
    return z, x, 0.0
