"""A search for eigenvalues beside locked ones: what it has found, and when it may end."""

import math

import numpy as np
from scipy.linalg import block_diag

from ssa_core._dense.schur import partial_schur
from ssa_core._kernels.vectors import Array, norm
from ssa_core._tasks.eigenproblem import Eigenproblem
from ssa_core._tasks.whitened import Whitened

_MARGIN = 3  # locking drops a residual, which later vectors inherit
_UNLUCKY = 1e-4  # the chance that a random vector holds too little of a copy for it to be found


class Search:
    """What is known of the Krylov space of one start vector, beside the locked vectors.

    A search for copies ends once it has ruled them out. A whole search also goes on until its best
    value has converged, wanted or not.
    """

    def __init__(self, locked_values: Array, begun: int, is_whole: bool) -> None:
        self.locked_values, self.begun, self.is_whole = locked_values, begun, is_whole
        self.looked = begun, math.inf  # a step, and the shortfall there
        self.earlier = np.empty(0), np.empty(0)  # the new wanted values there, and their residuals
        self._growth = np.ones(len(locked_values))
        # The most that the start vector can hold of another copy of each locked value.
        self.shares = np.ones(len(locked_values))

    def follow(self, G: Array, gamma: float, kept: int) -> None:
        """Take in a cycle that went on from its vector number `kept`.

        A left eigenvector w has w* U = γ (w* u) e_jᵀ (θ − G)⁻¹. So its share has grown by a known
        factor from the start vector to u, and no share can be above 1.
        """
        identity = np.eye(len(G))
        for i, value in enumerate(self.locked_values if gamma else ()):
            try:
                row = gamma * np.linalg.solve(value * identity - G.T, identity[-1])
            except np.linalg.LinAlgError:  # the copy has been found
                continue
            self._growth[i] /= abs(row[kept])
            self.shares[i] = np.fmin(self.shares[i], 1 / self._growth[i] / math.hypot(norm(row), 1))

    def drift(self, G: Array) -> float:
        """The most that a value has moved since the last look, over its residual there."""
        values, residuals = self.earlier
        if not len(values):
            return 0.0
        return (np.abs(values[:, None] - np.linalg.eigvals(G)).min(axis=1) / residuals).max()


class CycleEnd:
    """A cycle's end. Z and H are for a restart; `best` and T span the wanted values.

    The search is over when its `shortfall` is below 1. `may_lack_copy` says that it has found a
    value of which one more copy would be wanted too.
    """

    def __init__(self, basis: Whitened, search: Search, keep: int, problem: Eigenproblem) -> None:
        self.basis, self._problem = basis, problem
        G, wanted, locked = basis.G, problem.wanted, len(search.locked_values)
        T, Z = self._schur(G[locked:, locked:], keep)
        self.Z = block_diag(np.eye(locked), Z)
        self.H = np.vstack([self._bordered(locked, T, Z), basis.gamma * self.Z[-1]])

        new, Y = np.linalg.eig(T)
        order = wanted.order(problem.eigenvalues(new))
        new, residuals = new[order], basis.gamma * np.abs(Z[-1] @ Y)[order]
        mu = np.concatenate([search.locked_values, new])
        values, slopes = problem.eigenvalues(mu), problem.slopes(mu)
        scores, tolerances = wanted.scores(values), problem.reachable(values)
        scores[locked:] += tolerances[locked:]  # a locked value wins a tie
        chosen = np.argsort(scores, kind="stable")[: wanted.nev]
        entering = int(np.count_nonzero(chosen >= locked))
        is_ahead = scores < (scores - tolerances)[chosen[-1]]  # of the last wanted value
        self.may_lack_copy = len(chosen) < wanted.nev or is_ahead[locked]
        self.tolerance = (tolerances / slopes)[chosen].min()
        self.values, self.residuals = new[:entering], residuals[:entering] + self.tolerance

        T, Y = self._schur(T, max(entering, 1))
        Z = Z @ Y
        if entering:
            target = self.tolerance / _MARGIN
            self.T, Y = self._schur(self._bordered(locked, T, Z), wanted.nev)
            self.best = block_diag(np.eye(locked), Z) @ Y
        else:
            target = tolerances[locked] / slopes[locked] if search.is_whole else math.inf
            self.T, self.best = G[:locked, :locked], np.eye(len(G), locked, dtype=G.dtype)
        residual = basis.gamma * norm(Z[-1])
        self.shortfall = residual / target if residual else 0.0
        if basis.gamma and not self.may_lack_copy:
            unseen = search.shares[is_ahead[:locked]].max(initial=0)
            self.shortfall = max(self.shortfall, unseen * math.sqrt(problem.A.n) / _UNLUCKY)

    def _schur(self, G: Array, count: int) -> tuple[Array, Array]:
        problem = self._problem
        return partial_schur(G, lambda mu: problem.wanted.first(problem.eigenvalues(mu), count))

    def _bordered(self, locked: int, T: Array, Z: Array) -> Array:
        """G on the locked vectors and on Z, where it is T."""
        top, zero = self.basis.G[:locked], np.zeros((len(T), locked))
        return np.block([[top[:, :locked], top[:, locked:] @ Z], [zero, T]])
