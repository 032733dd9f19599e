"""Stewart's Krylov–Schur restarts, on the whitened factorisation."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ssa_core._arguments import Operator
from ssa_core._dense.schur import partial_schur
from ssa_core._kernels.vectors import EPS, Array, norm
from ssa_core._process.methods import METHODS
from ssa_core._process.options import BasisOptions
from ssa_core._process.process import Process
from ssa_core._rules.keeping import Keeping
from ssa_core._sketches import random_vector, sketch_for
from ssa_core._stop import Stop
from ssa_core._tasks.ritz import WantedValues, residual_norms
from ssa_core._tasks.whitened import Whitened

_SPARE = 10  # kept beside the wanted vectors
# A Schur form costs m³, which short vectors cannot hide. So they start with short cycles.
_SHORT_VECTORS, _HARD_AFTER = 8000, 1000
_FIRST_CYCLE, _SHORTEST_CYCLE = 30, 8  # steps beyond those kept
# The longest column of R⁻¹, which is about the factor by which residuals stall above rounding.
_LOOSEST, _TIGHTEST = 1e4, 10.0
_HOPELESS = 1e-3  # an estimate this far below a true residual that fails


class Pairs(NamedTuple):
    values: Array
    rows: Array
    residual_norms: Array


class _Ritz:
    """A cycle's end: the Schur vectors to keep, and the wanted pairs among them."""

    def __init__(self, basis: Whitened, T: Array, Z: Array, wanted: WantedValues) -> None:
        self.basis, self.Z = basis, Z
        self.H = np.vstack([T, basis.gamma * Z[-1]])
        values, Y = np.linalg.eig(T)
        best = wanted.first(values)
        self.values, self.Y = values[best], Z @ Y[:, best]
        self.estimates = basis.gamma * np.abs(self.Y[-1])


class KrylovSchur:
    def __init__(
        self,
        A: Operator,
        wanted: WantedValues,
        rtol: float,
        atol: float,
        m: int,
        options: BasisOptions,
    ) -> None:
        self._A, self._wanted, self._rtol, self._atol, self._m = A, wanted, rtol, atol, m
        self._keep = max(wanted.nev, min(wanted.nev + max(_SPARE, wanted.nev // 2), m // 2))
        if options.method.uses_sketch:  # drawn once, since the kept vectors are orthonormal in it
            S = sketch_for(options.sketch, A.n, m, self._keep + 2, options.s, options.seed)
            options = replace(options, sketch=S)
        self._options = replace(options, storage=np.empty((m + self._keep + 2, A.n), A.dtype))
        self._limit = min(max(rtol * 1e12, _TIGHTEST), _LOOSEST)
        self._steps = self.products = 0
        self._due = self._keep + _FIRST_CYCLE  # steps until the next look, if no cycle ends first
        self._looked = 0, math.inf  # a step, and the worst estimate over its tolerance there
        self._threshold = 1.0  # which that must meet before true residuals are worth their cost
        self._exact: Array | None = None  # the wanted values of the last invariant subspace

    @np.errstate(all="ignore")
    def iterate(self, start: Array, maxiter: int) -> tuple[Stop, Pairs]:
        pairs = Pairs(np.empty(0), np.empty((0, self._A.n)), np.empty(0))
        rows, H = start, None
        while True:
            ritz, stop = self._cycle(rows, H, maxiter - self._steps)
            is_last = self._steps >= maxiter
            if not ritz:
                if stop is Stop.NOT_FINITE or is_last or not self._turn_plain():
                    return stop, pairs
                rows, H = start, None
                continue
            is_complete = self._is_complete(ritz)
            shortfall = self._shortfall(ritz.estimates, ritz.values)
            if is_last or (is_complete and shortfall <= self._threshold):
                pairs = self._true_pairs(ritz)
                true = self._shortfall(pairs.residual_norms, pairs.values)
                if is_complete and true <= 1:
                    return Stop.CONVERGED, pairs
                if is_last:
                    return Stop.MAX_STEPS, pairs
                if not shortfall > _HOPELESS * true:
                    # The error of A V = V H is too large, and every restart would keep it.
                    if not self._turn_plain():
                        return Stop.STAGNATED, pairs
                    rows, H = self._mixture(pairs), None
                    continue
                self._threshold = shortfall / true / 2
            self._plan(ritz, shortfall / self._threshold)
            rows, H = ritz.basis.vectors_and_next(ritz.Z), ritz.H
            if not ritz.basis.gamma:
                rows[-1] = random_vector(self._A.n, self._options.seed + self._steps)

    def _cycle(self, rows: Array, H: Array | None, steps_left: int) -> tuple[_Ritz | None, Stop]:
        kept = 0 if H is None else H.shape[1]
        options = self._options
        rule = Keeping(kept, self._limit)
        if options.method.selects:
            options = replace(options, method=replace(options.method, rule=rule))
        m, keep = self._sizes(kept)
        m = min(m, kept + steps_left)
        process = Process(self._A, rows, m, options, kept=H)
        F, enough = process.F, max(kept, keep) + _SHORTEST_CYCLE
        while not (process.stop or (rule.is_spent and F.steps >= enough)):
            process.step()
            self._steps += 1
            self.products += 1
        if process.stop in (Stop.NOT_FINITE, Stop.SKETCH_LOST_VECTOR):
            return None, process.stop
        basis = Whitened(F)
        schur = partial_schur(basis.G, lambda values: self._wanted.first(values, keep))
        if not schur:
            return None, Stop.STAGNATED
        return _Ritz(basis, *schur, self._wanted), process.stop or Stop.MAX_STEPS

    def _sizes(self, kept: int) -> tuple[int, int]:
        """The size that the next cycle's basis may reach, and how much of it to keep."""
        n, keep, ahead = self._A.n, self._keep, self._due
        if self._m == n:
            return n, keep
        if n < _SHORT_VECTORS and self._steps < _HARD_AFTER:
            keep = (keep + self._wanted.nev) // 2
            ahead = min(ahead, max(keep, _FIRST_CYCLE) + keep - kept)
        return min(self._m, kept + ahead), keep

    def _is_complete(self, ritz: _Ritz) -> bool:
        """An invariant subspace may lack the wanted values, until a new vector adds none."""
        if len(ritz.values) < self._wanted.nev:
            return False
        if ritz.basis.gamma or ritz.basis.size == self._A.n:
            return True
        earlier, self._exact = self._exact, self._wanted.scores(ritz.values)[: self._wanted.nev]
        slack = self._tolerances(ritz.values).max() + 100 * EPS * np.abs(ritz.basis.G).max()
        return earlier is not None and bool((earlier - self._exact <= slack).all())

    def _tolerances(self, values: Array) -> Array:
        return np.maximum(self._rtol * np.abs(values), self._atol)

    def _shortfall(self, residuals: Array, values: Array) -> float:
        """The worst residual over its tolerance."""
        return float(np.where(residuals == 0, 0, residuals / self._tolerances(values)).max())

    def _true_pairs(self, ritz: _Ritz) -> Pairs:
        X = ritz.basis.vectors(ritz.Y)
        X /= np.array([[norm(x)] for x in X])
        norms, products = residual_norms(self._A, ritz.values, X)
        self.products += products
        return Pairs(ritz.values, X, norms)

    def _plan(self, ritz: _Ritz, shortfall: float) -> None:
        """Tighten the limit if the tolerance needs it, and end the next cycle where it may pass."""
        room = self._tolerances(ritz.values).min() / (30 * EPS * np.abs(ritz.basis.G).max())
        self._limit = min(max(room, _TIGHTEST), _LOOSEST)
        (before, earlier), now = self._looked, self._steps
        self._due, self._looked = now, (now, shortfall)
        if 0 < shortfall < earlier < math.inf:
            needed = math.log(3 * shortfall) * (now - before) / math.log(earlier / shortfall)
            self._due = min(now, math.ceil(needed))
        self._due = max(self._due, _SHORTEST_CYCLE if ritz.basis.gamma else self._m)

    def _turn_plain(self) -> bool:
        """Do without the sketch from now on. False if that has been tried."""
        was_sketched = self._options.method.uses_sketch
        self._options = replace(self._options, method=METHODS["full"])
        self._threshold, self._due, self._exact = 1.0, self._m, None
        return was_sketched

    def _mixture(self, pairs: Pairs) -> Array:
        """A vector with a share of every Ritz vector, and real if A is."""
        if self._A.dtype.kind == "c":
            return pairs.rows.sum(axis=0)
        return pairs.rows.real.sum(axis=0) + pairs.rows.imag[pairs.values.imag > 0].sum(axis=0)
