"""The eigenvalues near a shift, as the largest of (A − shift I)⁻¹."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from ssa_core._arguments import Operator
from ssa_core._kernels.vectors import Array, norm
from ssa_core._sketches import random_vector
from ssa_core._tasks.eigenproblem import Eigenproblem, Pairs
from ssa_core._tasks.ritz import WantedValues

_SINGULAR = 1e14  # a condition number at which the nearest value drowns all others
_NUDGE = 1e-10  # times the norm of A


class ShiftInvert(Eigenproblem):
    """The shift moves aside if it is an eigenvalue. `wanted` alone decides what is nearest."""

    def __init__(
        self, A: Operator, wanted: WantedValues, rtol: float, atol: float, entries: Any, shift: Any
    ) -> None:
        super().__init__(A, wanted, rtol, atol)
        entries = sp.csc_array(entries, dtype=A.dtype)
        self.A_norm = abs(entries).sum(axis=0).max()
        scale = self.A_norm + abs(shift) or 1.0
        self.shift = shift
        if not self._factorise(entries) * scale < _SINGULAR:
            self.shift = shift + _NUDGE * scale
            if not self._factorise(entries) < np.inf:
                raise ValueError(
                    f"A − σI is singular at and around sigma = {shift:g}; choose another sigma."
                )

    def _factorise(self, entries: Any) -> float:
        """Sets the operator, and returns about its norm."""
        n, dtype = self.A.n, self.A.dtype
        try:
            factors = splu(entries - self.shift * sp.eye_array(n, format="csc"))
        except RuntimeError:  # a pivot is exactly zero
            return np.inf
        self.operator = Operator(n, dtype, factors.solve)
        return norm(factors.solve(random_vector(n).astype(dtype)))

    def eigenvalues(self, mu: Array) -> Array:
        return self.shift + 1 / mu

    def slopes(self, mu: Array) -> Array:
        return np.abs(mu) ** -2.0

    def observe(self, G: Array) -> None:
        """The inverse says nothing of the norm of A."""

    def pairs(self, rows: Array, T: Array) -> Pairs:
        # One more solve damps the errors that A would magnify. T⁻¹ keeps the rows apart.
        rows = np.linalg.pinv(T, rcond=0).T @ rows
        self.products += len(rows)
        return super().pairs(np.array([self.operator.apply(row) for row in rows]), T)

    def perturbed(self, G: Array, E: Array) -> Array:
        return np.linalg.solve(np.eye(len(G)) + G @ E, G)
