"""Stewart's Krylov–Schur restarts on the whitened factorisation, with locking.

A Krylov space holds one copy of each eigenvalue. So the converged vectors are locked at the front
of the basis, and a search from a new random vector follows, until one adds nothing.
"""

import math
from dataclasses import replace

import numpy as np

from ssa_core._dense.schur import SchurFailure
from ssa_core._kernels.vectors import EPS, Array, norm
from ssa_core._process.methods import METHODS
from ssa_core._process.options import BasisOptions
from ssa_core._process.process import Process
from ssa_core._rules.keeping import Keeping
from ssa_core._sketches import random_vector, sketch_for
from ssa_core._stop import Stop
from ssa_core._tasks.eigenproblem import Eigenproblem, Pairs
from ssa_core._tasks.eigensearch import CycleEnd, Search
from ssa_core._tasks.whitened import Whitened

_SPARE = 10  # kept beside the wanted vectors
# A Schur form costs m³, which short vectors cannot hide. So they start with short cycles.
_SHORT_VECTORS, _HARD_AFTER = 8000, 1000
_FIRST_CYCLE, _SHORTEST_CYCLE = 30, 8  # steps beyond those kept
# The longest column of R⁻¹, which is about the factor by which residuals stall above rounding.
_LOOSEST, _TIGHTEST = 1e4, 10.0
_DISTORTED = 10.0
_HOPELESS = 1e-3  # an estimate this far below a true residual that fails


class KrylovSchur:
    """`steps` counts the products, and `sensitivity` is about a value's error over its residual."""

    def __init__(self, problem: Eigenproblem, m: int, options: BasisOptions) -> None:
        self._problem, self._m = problem, m
        A, nev = problem.A, problem.wanted.nev
        self._keep = max(nev, min(nev + max(_SPARE, nev // 2), m // 2))
        if options.method.uses_sketch:  # drawn once, since the kept vectors are orthonormal in it
            S = sketch_for(options.sketch, A.n, m, self._keep + 2, options.s, options.seed)
            options = replace(options, sketch=S)
        self._options = replace(options, storage=np.empty((m + self._keep + 2, A.n), A.dtype))
        self._limit = min(max(problem.rtol * 1e12, _TIGHTEST), _LOOSEST)
        self.steps, self.sensitivity = 0, 1.0
        self._pairs = self._no_pairs = Pairs(np.empty(0), np.empty((0, A.n)), np.empty(0))

    @np.errstate(all="ignore")
    def iterate(self, start: Array, maxiter: int) -> tuple[Stop, Pairs]:
        is_random = True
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
        rows, H = start, None
        self._begin_search(np.empty(0), is_whole=True)
        while self.steps < maxiter:
            ritz = self._cycle(rows, H, maxiter - self.steps)
            del rows  # the basis has them now, and max_memory has no room for two sets
            if isinstance(ritz, Stop):
                return ritz
            if ritz.shortfall <= threshold or self.steps == maxiter:
                rows, G = ritz.basis.vectors(ritz.best), ritz.basis.G
                if len(ritz.values):  # otherwise the locked pairs stand
                    pairs = self._pairs = self._no_pairs  # frees their memory first
                    self._pairs = problem.pairs(rows, ritz.T)
                pairs = self._pairs
                if not len(pairs.values):
                    return Stop.NOT_FINITE
                true = self._true_shortfall(pairs)
                if ritz.shortfall <= threshold and (true <= 1 or self._is_at_rounding(pairs)):
                    signs = problem.sensitivity(pairs, G), self._search.drift(G)
                    self.sensitivity = max(self.sensitivity, *signs)
                    if ritz.basis.size == n or (is_random and not ritz.may_lack_copy):
                        return Stop.CONVERGED if true <= 1 else Stop.STAGNATED
                    # A mixture may lack any value, so the next search is a whole one.
                    self._begin_search(np.linalg.eigvals(ritz.T), is_whole=not is_random)
                    H, is_random = np.vstack([ritz.T, np.zeros(len(rows))]), True
                    rows = np.vstack([rows, random_vector(n, self._options.seed + self.steps)])
                    continue
                if self.steps < maxiter and not ritz.shortfall > _HOPELESS:
                    return Stop.STAGNATED
                threshold = ritz.shortfall / true / 2
            self._plan(ritz, ritz.shortfall / threshold)
            rows, H = ritz.basis.vectors_and_next(ritz.Z), ritz.H
        return Stop.MAX_STEPS

    def _begin_search(self, locked_values: Array, is_whole: bool) -> None:
        self._search = Search(locked_values, self.steps, is_whole)
        self._due = self._keep + _FIRST_CYCLE  # steps until the next look, if no cycle ends first

    def _cycle(self, rows: Array, H: Array | None, steps_left: int) -> CycleEnd | Stop:
        kept, locked = 0 if H is None else H.shape[1], len(self._search.locked_values)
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
        # Its sketch has length 1. CountSketch can hide a sparse eigenvector behind another.
        if norm(F.rows[F.size - 1]) > _DISTORTED:
            return Stop.SKETCH_LOST_VECTOR
        basis = Whitened(F)
        self._search.follow(basis.G[locked:, locked:], basis.gamma, kept - locked)
        self._problem.observe(basis.G)
        try:
            return CycleEnd(basis, self._search, keep, self._problem)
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

    def _plan(self, ritz: CycleEnd, shortfall: float) -> None:
        """Tighten the limit if the tolerance needs it, and end the next cycle where it may pass."""
        room = ritz.tolerance / (30 * EPS * np.abs(ritz.basis.G).max())
        self._limit = min(max(room, _TIGHTEST), _LOOSEST)
        search = self._search
        (before, earlier), now = search.looked, self.steps
        search.looked, search.earlier = (now, shortfall), (ritz.values, ritz.residuals)
        self._due = now - search.begun
        if 0 < shortfall < earlier < math.inf:
            needed = math.log(3 * shortfall) * (now - before) / math.log(earlier / shortfall)
            self._due = min(self._due, math.ceil(needed))
        self._due = max(self._due, _SHORTEST_CYCLE)

    def _mixture(self, pairs: Pairs) -> Array:
        """A vector with a share of every Ritz vector, and real if A is."""
        if self._problem.A.dtype.kind == "c":
            return pairs.rows.sum(axis=0)
        return pairs.rows.real.sum(axis=0) + pairs.rows.imag[pairs.values.imag > 0].sum(axis=0)
