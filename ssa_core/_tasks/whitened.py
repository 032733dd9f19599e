"""A factorisation in the basis U = V R⁻¹, whose sketch is orthonormal. U is never formed."""

import numpy as np
from scipy.linalg import solve_triangular

from ssa_core._kernels.vectors import Array, combine
from ssa_core._process.factorisation import Factorisation


class Whitened:
    """A U_j = U_j G + gamma u_{j+1} e_jᵀ, and the start vector is `beta` u₁.

    At an invariant subspace there is no u_{j+1}, and gamma is zero.
    """

    def __init__(self, F: Factorisation) -> None:
        j, H = F.steps, F.H
        self._rows, self.beta, self.size = F.rows, F.beta, F.size
        self._R: Array | None = None
        if F.qr:
            R = self._R = np.array(F.qr.R, order="F")
            H = solve_triangular(R[:j, :j], (R @ H).T, trans="T", check_finite=False).T
            self.beta *= R[0, 0].real
        self.G = H[:j]
        self.gamma = H[j, -1].real.item() if F.size > j else 0.0

    def coefficients(self, Y: Array) -> Array:
        """The C with V C = U Y, where Y may leave out the last vectors."""
        if self._R is None:
            return Y
        return solve_triangular(self._R[: len(Y), : len(Y)], Y, check_finite=False)

    def vectors(self, Y: Array) -> Array:
        """The columns of U Y, as rows."""
        C = np.ascontiguousarray(self.coefficients(Y).T)
        if C.dtype.kind == self._rows.dtype.kind:
            return combine(self._rows, C)
        parts = combine(self._rows, np.vstack([C.real, C.imag]))
        return parts[: len(C)] + 1j * parts[len(C) :]

    def vectors_and_next(self, Y: Array) -> Array:
        """As `vectors`, in one pass over the basis with u_{j+1}, or with zero in its place."""
        padded = np.zeros((self.size, Y.shape[1] + 1), Y.dtype)
        padded[: len(Y), :-1], padded[len(Y) :, -1] = Y, 1
        return self.vectors(padded)
