"""Stewart's Krylov–Schur restarts on the whitened factorisation, with locking.

A Krylov space holds one copy of each eigenvalue. So the converged vectors are locked at the front
of the basis, and a search from a new random vector follows, until one adds nothing.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ssa_core._dense.schur import SchurFailure, partial_schur
from ssa_core._kernels.vectors import EPS, Array, norm
from ssa_core._process.methods import METHODS
from ssa_core._process.options import BasisOptions
from ssa_core._process.process import Process
from ssa_core._rules.keeping import Keeping
from ssa_core._sketches import random_vector, sketch_for
from ssa_core._stop import Stop
from ssa_core._tasks.eigenproblem import Eigenproblem, Pairs
from ssa_core._tasks.whitened import Whitened

_SPARE = 10  # kept beside the wanted vectors
# A Schur form costs m³, which short vectors cannot hide. So they start with short cycles.
_SHORT_VECTORS, _HARD_AFTER = 8000, 1000
_FIRST_CYCLE, _SHORTEST_CYCLE = 30, 8  # steps beyond those kept
# The longest column of R⁻¹, which is about the factor by which residuals stall above rounding.
_LOOSEST, _TIGHTEST = 1e4, 10.0
_HOPELESS = 1e-3  # an estimate this far below a true residual that fails
_MARGIN = 3  # locking drops a residual, which later vectors inherit
# A Ritz vector whose residual is this share of its gap to a value holds at most this share of that
# value's vector. A random start would have given it more.
_RESOLVED = 1e-4


class _Ritz:
    """A cycle's end. Z and H are for a restart; `best` and T span the wanted values.

    `shortfall` is the residual of this search's vectors over what it must reach. `may_lack_copy`
    says that it found a value of which one more copy would be wanted too.
    """

    def __init__(self, basis: Whitened, locked: int, keep: int, problem: Eigenproblem) -> None:
        self.basis, self._problem = basis, problem
        G, wanted = basis.G, problem.wanted
        T, Z = self._schur(G[locked:, locked:], keep)
        self.Z = block_diag(np.eye(locked), Z)
        self.H = np.vstack([self._bordered(locked, T, Z), basis.gamma * self.Z[-1]])

        old, (new, Y) = np.linalg.eigvals(G[:locked, :locked]), np.linalg.eig(T)
        order = wanted.order(problem.eigenvalues(new))
        new, residuals = new[order], basis.gamma * np.abs(Z[-1] @ Y)[order]
        mu = np.concatenate([old, new])
        values = problem.eigenvalues(mu)
        scores, tolerances = wanted.scores(values), problem.reachable(values)
        scores[locked:] += tolerances[locked:]  # a locked value wins a tie
        chosen = np.argsort(scores, kind="stable")[: wanted.nev]
        entering, last = np.count_nonzero(chosen >= locked), chosen[-1]
        lead = scores[last] - scores[locked]  # of this search's best value over the last wanted
        self.may_lack_copy = len(chosen) < wanted.nev or lead > tolerances[last]

        T, Y = self._schur(T, max(entering, 1))
        Z = Z @ Y
        slopes = problem.slopes(mu)
        self.tolerance = (tolerances / slopes)[chosen].min()
        self.values, self.residuals = new[:entering], residuals[:entering] + self.tolerance
        if entering:
            target = self.tolerance / _MARGIN
            self.T, Y = self._schur(self._bordered(locked, T, Z), wanted.nev)
            self.best = block_diag(np.eye(locked), Z) @ Y
        else:
            target = max(-_RESOLVED * lead, tolerances[locked]) / slopes[locked]
            self.T, self.best = G[:locked, :locked], np.eye(len(G), locked, dtype=G.dtype)
        residual = basis.gamma * norm(Z[-1])
        self.shortfall = residual / target if residual else 0.0

    def _schur(self, G: Array, count: int) -> tuple[Array, Array]:
        problem = self._problem
        return partial_schur(G, lambda mu: problem.wanted.first(problem.eigenvalues(mu), count))

    def _bordered(self, locked: int, T: Array, Z: Array) -> Array:
        """G on the locked vectors and on Z, where it is T."""
        top, zero = self.basis.G[:locked], np.zeros((len(T), locked))
        return np.block([[top[:, :locked], top[:, locked:] @ Z], [zero, T]])


class KrylovSchur:
    """After `iterate`, `steps` counts the products, and G is the operator on the last basis.

    `drift` is the most that a value moved in its last cycle, over its residual before that.
    """

    def __init__(self, problem: Eigenproblem, m: int, options: BasisOptions) -> None:
        self._problem, self._m = problem, m
        A, nev = problem.A, problem.wanted.nev
        self._keep = max(nev, min(nev + max(_SPARE, nev // 2), m // 2))
        if options.method.uses_sketch:  # drawn once, since the kept vectors are orthonormal in it
            S = sketch_for(options.sketch, A.n, m, self._keep + 2, options.s, options.seed)
            options = replace(options, sketch=S)
        self._options = replace(options, storage=np.empty((m + self._keep + 2, A.n), A.dtype))
        self._limit = min(max(problem.rtol * 1e12, _TIGHTEST), _LOOSEST)
        self.steps, self.G, self.drift = 0, np.empty((0, 0)), 0.0
        self._pairs = Pairs(np.empty(0), np.empty((0, A.n)), np.empty(0))

    @np.errstate(all="ignore")
    def iterate(self, start: Array, is_random: bool, maxiter: int) -> tuple[Stop, Pairs]:
        stop = self._search_all(start, is_random, maxiter, threshold=1.0)
        can_improve = self._m < len(start) and not self._is_at_rounding(self._pairs)
        if stop in (Stop.STAGNATED, Stop.SKETCH_LOST_VECTOR) and can_improve:
            # The error of A V = V H is too large, and every restart would keep it.
            self._options = replace(self._options, method=METHODS["full"])
            if len(self._pairs.values):
                start, is_random = self._mixture(self._pairs), False
            stop = self._search_all(start, is_random, maxiter, threshold=0.1)
        return stop, self._pairs

    def _search_all(self, start: Array, is_random: bool, maxiter: int, threshold: float) -> Stop:
        """True residuals are worth their cost once the shortfall is below the threshold."""
        problem, n = self._problem, len(start)
        rows, H, locked = start, None, 0
        self._begin_search()
        while self.steps < maxiter:
            ritz = self._cycle(rows, H, locked, maxiter - self.steps)
            if isinstance(ritz, Stop):
                return ritz
            if ritz.shortfall <= threshold or self.steps == maxiter:
                rows = ritz.basis.vectors(ritz.best)
                pairs = self._pairs = problem.pairs(rows, ritz.T)
                if not len(pairs.values):
                    return Stop.NOT_FINITE
                true = self._true_shortfall(pairs)
                if ritz.shortfall <= threshold and (true <= 1 or self._is_at_rounding(pairs)):
                    self._measure_drift()
                    if ritz.basis.size == n or (is_random and not ritz.may_lack_copy):
                        return Stop.CONVERGED if true <= 1 else Stop.STAGNATED
                    locked, is_random = len(rows), True
                    rows = np.vstack([rows, random_vector(n, self._options.seed + self.steps)])
                    H = np.vstack([ritz.T, np.zeros(locked)])
                    self._begin_search()
                    continue
                if self.steps < maxiter and not ritz.shortfall > _HOPELESS:
                    return Stop.STAGNATED
                threshold = ritz.shortfall / true / 2
            self._plan(ritz, ritz.shortfall / threshold)
            rows, H = ritz.basis.vectors_and_next(ritz.Z), ritz.H
        return Stop.MAX_STEPS

    def _begin_search(self) -> None:
        self._due = self._keep + _FIRST_CYCLE  # steps until the next look, if no cycle ends first
        self._begun = self.steps
        self._looked = self.steps, math.inf  # a step, and the shortfall there
        self._earlier = np.empty(0), np.empty(0)  # the values there, and their residuals

    def _measure_drift(self) -> None:
        values, residuals = self._earlier
        if len(values):
            moves = np.abs(values[:, None] - np.linalg.eigvals(self.G)).min(axis=1)
            self.drift = max(self.drift, (moves / residuals).max())

    def _cycle(self, rows: Array, H: Array | None, locked: int, steps_left: int) -> _Ritz | Stop:
        kept = 0 if H is None else H.shape[1]
        options = self._options
        rule = Keeping(kept, self._limit)
        if options.method.selects:
            options = replace(options, method=replace(options.method, rule=rule))
        m, keep = self._sizes(kept - locked)
        m = min(locked + m, kept + steps_left)
        process = Process(self._problem.operator, rows, m, options, kept=H)
        F, enough = process.F, max(kept, locked + keep) + _SHORTEST_CYCLE
        while not (process.stop or (rule.is_spent and F.steps >= enough)):
            process.step()
            self.steps += 1
        if process.stop in (Stop.NOT_FINITE, Stop.SKETCH_LOST_VECTOR):
            return process.stop
        basis = Whitened(F)
        self.G = basis.G
        self._problem.observe(basis.G)
        try:
            return _Ritz(basis, locked, keep, self._problem)
        except SchurFailure:
            return Stop.STAGNATED

    def _sizes(self, kept: int) -> tuple[int, int]:
        """The size that the next basis may reach beside the locked vectors, and what to keep."""
        n, keep, ahead = self._problem.A.n, self._keep, self._due
        if self._m == n:
            return n, keep
        if n < _SHORT_VECTORS and self.steps < _HARD_AFTER:
            keep = (keep + self._problem.wanted.nev) // 2
            ahead = min(ahead, max(keep, _FIRST_CYCLE) + keep - kept)
        return min(self._m, kept + ahead), keep

    def _true_shortfall(self, pairs: Pairs) -> float:
        """The worst residual over its tolerance."""
        residuals, tolerances = pairs.residual_norms, self._problem.tolerances(pairs.values)
        return float(np.where(residuals == 0, 0, residuals / tolerances).max())

    def _is_at_rounding(self, pairs: Pairs) -> bool:
        """Whether only values at zero fail, with residuals that nothing could lower much."""
        problem, (values, _, residuals) = self._problem, pairs
        at_rounding = problem.is_at_zero(values) & (residuals <= 1e3 * problem.reachable(values))
        passes = residuals <= problem.tolerances(values)
        return bool(at_rounding.any() and (passes | at_rounding).all())

    def _plan(self, ritz: _Ritz, shortfall: float) -> None:
        """Tighten the limit if the tolerance needs it, and end the next cycle where it may pass."""
        room = ritz.tolerance / (30 * EPS * np.abs(ritz.basis.G).max())
        self._limit = min(max(room, _TIGHTEST), _LOOSEST)
        self._earlier = ritz.values, ritz.residuals
        (before, earlier), now = self._looked, self.steps
        self._due, self._looked = now - self._begun, (now, shortfall)
        if 0 < shortfall < earlier < math.inf:
            needed = math.log(3 * shortfall) * (now - before) / math.log(earlier / shortfall)
            self._due = min(self._due, math.ceil(needed))
        self._due = max(self._due, _SHORTEST_CYCLE)

    def _mixture(self, pairs: Pairs) -> Array:
        """A vector with a share of every Ritz vector, and real if A is."""
        if self._problem.A.dtype.kind == "c":
            return pairs.rows.sum(axis=0)
        return pairs.rows.real.sum(axis=0) + pairs.rows.imag[pairs.values.imag > 0].sum(axis=0)
