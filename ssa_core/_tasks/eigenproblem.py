"""What is asked of A: which pairs, how accurately, and whether a subspace holds them."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from ssa_core._arguments import Operator
from ssa_core._dense.eigenvectors import independent_eigenpairs
from ssa_core._kernels.vectors import EPS, Array, inner, norm
from ssa_core._sketches import random_vector
from ssa_core._tasks.ritz import WantedValues, residual_norms


class Pairs(NamedTuple):
    values: Array
    rows: Array
    residual_norms: Array


class Eigenproblem:
    """A basis is built with `operator`, whose Ritz values μ stand for eigenvalues θ of A.

    Here the operator is A, and μ is θ. `products` counts those that checking has taken.
    """

    def __init__(self, A: Operator, wanted: WantedValues, rtol: float, atol: float) -> None:
        self.A, self.operator, self.wanted = A, A, wanted
        self.rtol, self.atol = rtol, atol
        self.products = 0
        self.A_norm = 0.0  # as far as it is known

    def eigenvalues(self, mu: Array) -> Array:
        return mu

    def slopes(self, mu: Array) -> Array:
        """|dθ/dμ|, which also turns a residual of the operator into one of A."""
        return np.ones(len(mu))

    def observe(self, G: Array) -> None:
        self.A_norm = max(self.A_norm, np.abs(G).max())

    def tolerances(self, values: Array) -> Array:
        return np.maximum(self.rtol * np.abs(values), self.atol)

    def reachable(self, values: Array) -> Array:
        """The tolerances, but none below rounding."""
        return np.maximum(self.tolerances(values), 30 * EPS * self.A_norm)

    def is_at_zero(self, values: Array) -> Array:
        """Whether each is too small beside A for its tolerance to be met other than by luck."""
        return self.tolerances(values) < EPS * self.A_norm

    def pairs(self, rows: Array, T: Array) -> Pairs:
        """Rayleigh–Ritz without a sketch, on rows among which the operator acts as T."""
        Q = qr(rows.T, mode="economic", check_finite=False)[0].T
        images = np.array([self.A.apply(q) for q in Q])
        self.products += len(Q)
        B = Q.conj() @ images.T
        if not np.isfinite(B).all():
            return Pairs(np.empty(0), rows[:0], np.empty(0))
        values, Y = independent_eigenpairs(B, lambda values: self.reachable(values) / 2)
        best = self.wanted.first(values)
        values, Y = values[best], Y[:, best].T
        X = Y.real @ Q + 1j * (Y.imag @ Q) if Y.dtype != Q.dtype else Y @ Q
        norms = np.array(
            [norm(y @ images - value * x) for value, x, y in zip(values, X, Y, strict=True)]
        )
        if (norms <= self.tolerances(values)).all():  # only their own products can confirm it
            norms, products = residual_norms(self.A, values, X)
            self.products += products
        return Pairs(values, X, norms)

    def value_errors(self, pairs: Pairs, G: Array, drift: float) -> Array:
        """Estimates from three signs of ill-conditioning, since the left vectors are not known.

        The values move when G, a projection of the operator, is changed by a residual. They were
        still drifting by this multiple of their residuals. Or their vectors are nearly dependent.
        """
        residual = pairs.residual_norms.max()
        E = residual * random_vector(G.size).reshape(G.shape)
        moved = self.eigenvalues(np.linalg.eigvals(self.perturbed(G, E)))
        moves = np.abs(pairs.values[:, None] - moved).min(axis=1)
        gram = np.array([inner(pairs.rows, x) for x in pairs.rows])
        independence = np.sqrt(max(np.linalg.eigvalsh(gram)[0], EPS))
        return np.maximum(moves, residual * max(drift, 1 / independence))

    def perturbed(self, G: Array, E: Array) -> Array:
        """What G becomes if E is added to the projection of A."""
        return G + E
