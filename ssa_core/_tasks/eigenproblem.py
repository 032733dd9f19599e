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
        self._largest = 0.0  # entry of any projection of the operator

    @property
    def A_norm(self) -> float:
        """As far as it is known."""
        return self._largest

    def eigenvalues(self, mu: Array) -> Array:
        return mu

    def slopes(self, mu: Array) -> Array:
        """|dθ/dμ|, which also turns a residual of the operator into one of A."""
        return np.ones(len(mu))

    def observe(self, G: Array) -> None:
        self._largest = max(self._largest, np.abs(G).max())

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
        X, norms = np.empty((len(Y), self.A.n), Y.dtype), np.empty(len(Y))
        for i, y in enumerate(Y):
            X[i] = _combination(y, Q)
            norms[i] = norm(_combination(y, images) - values[i] * X[i])
        if (norms <= self.tolerances(values)).all():  # only their own products can confirm it
            norms, products = residual_norms(self.A, values, X)
            self.products += products
        return Pairs(values, X, norms)

    def has_dependent_copies(self, pairs: Pairs) -> bool:
        """Whether the vectors of a repeated value are all but dependent, as if it is defective."""
        values, gram = pairs.values, _gram(pairs.rows)
        groups = np.abs(values - values[:, None]) <= self.reachable(values)[:, None]
        return any(np.linalg.eigvalsh(gram[np.ix_(group, group)])[0] < 1e-6 for group in groups)

    def sensitivity(self, pairs: Pairs, G: Array) -> float:
        """A guess from below at the values' condition number, whose left vectors are not known.

        It shows in how they move when G, a projection of the operator, is changed by a residual,
        in entries far larger than the eigenvalues, and in nearly dependent vectors.
        """
        residual = pairs.residual_norms.max() + EPS * self.A_norm
        if not residual:
            return 1.0
        E = residual * random_vector(G.size).reshape(G.shape)
        mu = np.linalg.eigvals(self.perturbed(G, E))
        move = np.abs(pairs.values[:, None] - self.eigenvalues(mu)).min(axis=1).max()
        dependence = max(np.linalg.eigvalsh(_gram(pairs.rows))[0], EPS) ** -0.5
        return max(move / residual, self._largest / np.abs(mu).max(), dependence)

    def perturbed(self, G: Array, E: Array) -> Array:
        """What G becomes if E is added to the projection of A."""
        return G + E


def _combination(y: Array, rows: Array) -> Array:
    """y @ rows, without a complex copy of real rows."""
    return y @ rows if y.dtype == rows.dtype else y.real @ rows + 1j * (y.imag @ rows)


def _gram(rows: Array) -> Array:
    return np.array([inner(rows, x) for x in rows])
