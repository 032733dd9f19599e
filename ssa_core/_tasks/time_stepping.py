"""exp(tA)b and φ₁(tA)b for a long t: each cycle starts from the state that the last one reached.

The state is r(s) = exp(sA)b, and φ₁(tA)b is its mean from 0 to t. A step's residual is known in any
basis, so the cheapest serves: truncated Arnoldi without a sketch.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ssa_core._arguments import Operator
from ssa_core._dense.time_step import integral_of_u, longest_step
from ssa_core._kernels.vectors import EPS, Array, norm
from ssa_core._process.options import BasisOptions
from ssa_core._process.process import Process
from ssa_core._sketches import random_vector
from ssa_core._stop import Stop
from ssa_core._tasks.function import ErrorEstimate, probe_product
from ssa_core._tasks.whitened import Whitened

_SAFETY = 3
_TIGHTER = 1e-3  # each pass's tolerance over that of the pass before
_PROBE_STEPS = 30
_CANCELLING = 100  # a state this much shorter than its coefficients needs an orthonormal basis
_HOPELESS = 30  # the products that this pace would need, over those that are left
_SMALLEST = float(np.finfo(float).tiny)
_E_FOLDS = 750  # take any number to underflow or overflow

_FULL = BasisOptions.checked("full", 1, None)
_TRUNCATED = replace(_FULL, method=replace(_FULL.method, uses_k=True), k=2)


class _Pass(NamedTuple):
    """`errors` do not grow after they are made, and in `bound` they grow as fast as any vector."""

    x: Array
    stop: Stop | None
    errors: ErrorEstimate
    bound: ErrorEstimate


class TimeStepping:
    """`steps` counts the products."""

    def __init__(self, A: Operator, f: str, t: Any, m: int, maxiter: int, seed: int) -> None:
        self._A, self._is_phi, self._m, self._maxiter = A, f == "phi1", m, maxiter
        self._span, self._direction = abs(t), t / abs(t)
        self._options, self._seed = _TRUNCATED if m < A.n else _FULL, seed
        self._storage = np.empty((m + 1, A.n), A.dtype)
        self._rounding = probe_product(A).rounding if A.may_round else 1.0
        self.steps = 0

    @np.errstate(all="ignore")
    def run(self, b: Array, rtol: float) -> tuple[Array, Stop, ErrorEstimate]:
        """One pass if its bound is low enough. Otherwise tighter ones, until two agree."""
        growth, tolerance = self._fastest_growth(), min(rtol, 1e-6) / 100
        x, errors = None, ErrorEstimate(math.inf, math.inf)
        for count, lead in enumerate((1, 0.3, 0.45)):
            # No two passes may round alike, so their first steps and the last bits of b differ.
            start = b + EPS * b * random_vector(len(b), count) if count else b
            found = self._pass(start, tolerance, growth, lead)
            if found.stop and x is not None:
                return x, found.stop, errors
            earlier, x, errors = x, found.x, found.bound
            if earlier is not None:
                change = norm(x - earlier) / norm(x)
                measured = found.errors._replace(rounding=found.errors.rounding + 3 * change)
                errors = min(errors, measured, key=sum)
                self._options = _FULL
            if found.stop or _SAFETY * sum(errors) <= rtol:
                return x, found.stop or Stop.CONVERGED, errors
            tolerance *= _TIGHTER
        assert x is not None
        return x, Stop.STAGNATED, errors

    def _pass(self, b: Array, tolerance: float, growth: float, lead: float) -> _Pass:
        """The first step takes at most the share `lead` of the time."""
        r, mean, left = b, np.zeros_like(b), self._span
        relative, bound = np.zeros(2), np.zeros(2)  # each of truncation and of rounding
        mean_bound, stop, is_last = np.zeros(2), None, False
        horizon, elapsed = self._span, 0.0  # the time over which the tolerance is spread
        while left > 0 and not stop:
            size = norm(r)
            is_last = is_last or self._maxiter - self.steps <= self._m
            basis = self._basis(r / size, self._m, _FULL if is_last else self._options)
            if basis is None:
                stop = Stop.NOT_FINITE if self.steps < self._maxiter else Stop.MAX_STEPS
                break
            # The last basis has to serve for all the time that is left, whatever its error.
            rate = math.inf if is_last else tolerance / horizon
            G = self._direction * basis.G
            step = longest_step(G, basis.gamma, left if elapsed or is_last else lead * left, rate)
            unit_image = basis.vectors(step.u[:, None])[0]
            factor = norm(unit_image)
            if self._options is _TRUNCATED and not is_last and norm(step.u) > _CANCELLING * factor:
                self._options = _FULL
                continue
            r, left, change = size * unit_image, left - step.duration, np.log(factor)
            made = np.array([step.truncation, self._rounding * (step.rounding + EPS * factor)])
            relative += made / max(factor, 1)
            growth = max(growth, change / step.duration)
            bound = (bound + size * made) * np.exp(growth * step.duration)
            if self._is_phi:
                share = integral_of_u(G, step.duration) / self._span
                mean += size * basis.vectors(share[:, None])[0]
                mean_bound += bound * (step.duration / self._span)
                if norm(r) * np.exp(growth * left) * (left / self._span) <= EPS * norm(mean):
                    mean_bound += bound * np.exp(growth * left) * (left / self._span)
                    left = 0
            if is_last:
                stop = Stop.MAX_STEPS
            elif not norm(r) < math.inf:
                stop = Stop.NOT_FINITE
            elif norm(r) < _SMALLEST:
                r, left = 0 * r, 0
                stop = None if self._is_phi else Stop.STAGNATED
            elif relative.sum() > 1:
                stop = Stop.STAGNATED
            elapsed += step.duration
            horizon = np.fmin(self._span, _E_FOLDS * elapsed / abs(np.log(norm(r) / norm(b))))
            cycles = np.fmin(left / step.duration, _E_FOLDS / abs(change))
            is_last = cycles * basis.size > _HOPELESS * (self._maxiter - self.steps)
        x, bound = (mean, mean_bound) if self._is_phi else (r, bound)
        if left > 0 or not 0 < norm(x) < math.inf:
            unknown = ErrorEstimate(math.inf, math.inf)
            return _Pass(x, stop or Stop.STAGNATED, unknown, unknown)
        return _Pass(x, stop, ErrorEstimate(*relative), ErrorEstimate(*(bound / norm(x))))

    def _basis(self, start: Array, m: int, options: BasisOptions) -> Whitened | None:
        """None if there is no step left, or a product is not finite."""
        m = min(m, self._maxiter - self.steps)
        if not m:
            return None
        process = Process(self._A, start, m, replace(options, storage=self._storage))
        while process.step():
            self.steps += 1
        return None if process.stop is Stop.NOT_FINITE else Whitened(process.F)

    def _fastest_growth(self) -> float:
        """About the logarithmic norm, or zero, since a short basis overrates the slowest decay."""
        start = random_vector(self._A.n, self._seed + 1).astype(self._A.dtype)
        basis = self._basis(start, min(self._m, _PROBE_STEPS), _FULL)
        if basis is None:
            return math.inf
        G = self._direction * basis.G
        return max(np.linalg.eigvalsh(G / 2 + G.conj().T / 2)[-1], 0.0)
