"""The eigenvalues near a shift, as the largest of a multiple of (A − shift I)⁻¹."""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from ssa_core._arguments import Operator
from ssa_core._kernels.vectors import EPS, Array, norm
from ssa_core._sketches import random_vector
from ssa_core._tasks.eigenproblem import Eigenproblem, Pairs
from ssa_core._tasks.ritz import WantedValues

_SINGULAR = 1e14  # a condition number at which the nearest value drowns all others
_NUDGE, _SHOVE = 1e-10, 1e-5  # times the norm of A
_LOPSIDED = 30  # the distance of the farthest wanted value from the shift, over that of the nearest


class ShiftInvert(Eigenproblem):
    """The shift moves aside if it is an eigenvalue. `wanted` alone decides what is nearest."""

    def __init__(
        self, A: Operator, wanted: WantedValues, rtol: float, atol: float, entries: Any, shift: Any
    ) -> None:
        super().__init__(A, wanted, rtol, atol)
        entries = sp.csc_array(entries, dtype=A.dtype)
        self._A_norm = abs(entries).sum(axis=0).max()
        self._scale = self.A_norm + abs(shift) or 1.0  # keeps the square of μ within range
        # SuperLU can crash the process on an exactly singular matrix, so it never gets σ itself.
        self.shift = shift + math.pi * EPS * self._scale
        if not self._factorise(entries) < _SINGULAR:
            self.shift = shift + _NUDGE * self._scale
            if not self._factorise(entries) < np.inf:
                raise ValueError("A − σI is singular at and around this sigma; choose another.")

    def _factorise(self, entries: Any) -> float:
        """Sets the operator, and returns about its norm."""
        n, dtype = self.A.n, self.A.dtype
        try:
            factors = splu(entries - self.shift * sp.eye_array(n, format="csc"))
        except RuntimeError:  # a pivot is exactly zero
            return np.inf
        self.operator = Operator(n, dtype, lambda x: factors.solve(self._scale * x))
        return norm(self.operator.apply(random_vector(n).astype(dtype)))

    def safer_distance(self, pairs: Pairs) -> float:
        """How far to move the shift if rounding in the nearest value spoilt the others, else 0."""
        distances = np.abs(pairs.values - self.shift)
        if not len(distances):
            return 0.0
        if self.has_dependent_copies(pairs) and distances.min() < _SHOVE * self._scale / 2:
            return _SHOVE * self._scale  # they may be false copies of the nearest
        return distances.max() / 13 if distances.max() > _LOPSIDED * distances.min() else 0.0

    def eigenvalues(self, mu: Array) -> Array:
        return self.shift + self._scale / mu

    def slopes(self, mu: Array) -> Array:
        return self._scale / np.abs(mu) ** 2

    @property
    def A_norm(self) -> float:
        return self._A_norm

    def pairs(self, rows: Array, T: Array) -> Pairs:
        # One more solve damps the errors that A would magnify. T⁻¹ keeps the rows apart.
        rows = np.linalg.pinv(T, rcond=0).T @ rows
        self.products += len(rows)
        return super().pairs(np.array([self.operator.apply(row) for row in rows]), T)

    def perturbed(self, G: Array, E: Array) -> Array:
        # For a defective value near the shift, this system can be singular.
        return np.linalg.lstsq(np.eye(len(G)) + G @ (E / self._scale), G)[0]
