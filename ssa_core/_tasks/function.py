"""f(tA)b from the cycles of a process, with an estimate of its error."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ssa_core import _arguments
from ssa_core._arguments import Operator
from ssa_core._dense.exponential import Exponential
from ssa_core._dense.quadrature import Quadrature
from ssa_core._kernels.vectors import EPS, Array, norm
from ssa_core._process.factorisation import Factorisation
from ssa_core._sketches import random_vector
from ssa_core._tasks.whitened import Whitened

FUNCTIONS = ("exp", "phi1", "invsqrt", "sqrt", "log")
ENTIRE = ("exp", "phi1")  # the others have a cut along the negative real axis
COARSE, FINE = 0.1, 0.025  # spacings of the quadrature
_NEAR_UNDERFLOW = 1e-305


class ErrorEstimate(NamedTuple):
    """Estimates over ‖x‖. More steps lower only the first."""

    truncation: float
    rounding: float
    quadrature: float = 0.0


class ProductProbe(NamedTuple):
    """What a product with a random vector shows of A, and the Krylov space may not."""

    A_norm: float
    rounding: float  # the product's relative error, in units of ε


def probe_product(A: Operator) -> ProductProbe:
    x = random_vector(A.n, 1).astype(A.dtype)
    y = A.apply(x)
    error = norm(3 * A.apply(x / 3) - y) if A.may_round else 0.0
    return ProductProbe(norm(y) / norm(x), max(error / (norm(y) or 1.0) / EPS, 1.0))


def checked_function(f: Any, t: Any) -> tuple[str, Any]:
    t = _arguments.finite_number(t, "t")
    if _arguments.one_of(f, "function", FUNCTIONS) in ("invsqrt", "log") and t == 0:
        raise ValueError(f"{f} is undefined at zero, so t must not be 0.")
    return f, t


class Approximation:
    """`look` at a cycle as often as needed, then `form` the answer, and perhaps `restart`."""

    def __init__(self, A: Operator, f: str, t: Any, spacing: float) -> None:
        self._A = A
        self._small = Exponential(f == "phi1") if f in ENTIRE else Quadrature(f, spacing)
        self._t, self._scale = t, 0.0  # the first cycle's start is b over the scale
        self._earlier: Any = 0.0  # the rows of `_formed` at the last restart
        self._earlier_size = 0.0
        self._shares, self._claimed = np.empty((0, 1)), math.inf  # of the last look
        self._doubts, self._lag = [1.0, 1.0], 1.0
        self._anchor: tuple[Any, float] = 0.0, math.inf  # x and its estimate at some restart

    def look(self, F: Factorisation) -> ErrorEstimate:
        """Without work on long vectors, so ‖x‖ and the errors are those of the sketch."""
        basis = self.basis = Whitened(F)
        self._beta = self._scale * basis.beta if self._scale else basis.beta
        gamma = basis.gamma
        if not gamma and F.size < F.n:
            # A subspace is invariant only up to rounding, which f may magnify outside it.
            gamma = EPS * max(norm(basis.G[:, -1]), self._probe.A_norm)
        is_first_look = self._claimed == math.inf and not self._scale
        if is_first_look and F.steps > 1:
            i = 2 * F.steps // 3
            self._evaluate(basis.G[:i, :i], basis.G[i, i - 1])  # an earlier one to compare with
        return self._errors(self._evaluate(basis.G, gamma), 1.0, 0.0)

    def form(self) -> tuple[Array, ErrorEstimate]:
        """The answer as of the last look, with errors from the norms of the long vectors."""
        rows = self.basis.vectors_and_next(self._shares)
        self._formed, self._next = self._earlier + self._beta * rows[:-1], rows[-1]
        return self._formed[0], self._formed_errors()

    @property
    def may_miss_growth(self) -> bool:
        """Whether b is so unlike other vectors that its basis may not show how errors grow."""
        size = norm(self._formed[0]) / self._beta
        return isinstance(self._small, Exponential) and self._small.outgrows(size)

    def allow_for(self, other: Factorisation) -> ErrorEstimate:
        """The errors of the formed answer, if they can grow as vectors of that other basis do."""
        assert isinstance(self._small, Exponential)
        self._small.allow_for(self._t * Whitened(other).G)
        return self._formed_errors()

    @property
    def can_go_on(self) -> bool:
        return bool(np.isfinite(self._formed).all() and np.isfinite(self._next).all())

    def touches_cut(self) -> bool:
        """Whether tA had a Ritz value at zero or on the negative real axis at the last look."""
        if not np.isfinite(G := self._t * self.basis.G).all():
            return False
        values = np.linalg.eigvals(G)
        near = 1e3 * EPS * np.abs(values).max()
        return bool(((np.abs(values) <= near) | (np.abs(np.angle(values)) > 3)).any())

    def restart(self) -> Array:
        """Keep the answer that was formed last, and return the next cycle's start."""
        last = np.eye(self.basis.size, 1, 1 - self.basis.size)
        self._small.restart(EPS * norm(self.basis.coefficients(last)[:, 0]))
        self._scale, self._earlier = self._beta, self._formed
        self._earlier_size = norm(self._formed[0])
        self._shares = self._shares[:0]
        # Short cycles never see how near singular A is. Only the way that x goes over many does.
        x, (anchor, claimed) = self._formed[0], self._anchor
        if 0 < self._claimed < claimed / 4:
            self._lag = norm(x - anchor) / (claimed - self._claimed)
            self._anchor = x.copy(), self._claimed
        return self._next

    @cached_property
    def _probe(self) -> ProductProbe:
        return probe_product(self._A)

    def _evaluate(self, G: Array, gamma: complex) -> float:
        """Returns about ‖x‖.

        If x has moved further than the estimates of two looks allow, as it can for a matrix far
        from normal, they were too low by that factor, and the next ones are raised by it.
        """
        shares = self._small.evaluate(self._t * G, self._t * gamma, self.basis.coefficients)
        size = self._earlier_size + self._beta * norm(shares[:, 0])
        claimed = self._beta * sum(self._small.errors(size / self._beta))
        step = shares[:, 0].copy()
        step[: len(self._shares)] -= self._shares[:, 0]
        doubt = np.divide(self._beta * norm(step), self._claimed + claimed + 100 * EPS * size)
        self._doubts = [self._doubts[1], float(np.fmax(doubt, 1))]
        self._shares, self._claimed = shares, claimed
        return size

    def _formed_errors(self) -> ErrorEstimate:
        x, change = self._formed[0], self._formed[1:]
        errors = self._errors(norm(x), norm(self._next) or 1.0, norm(change.ravel()))
        if isinstance(self._small, Exponential) and errors.rounding < math.inf:
            size = norm(x) / self._beta
            if min(size, norm(x)) < _NEAR_UNDERFLOW:
                return ErrorEstimate(math.inf, math.inf)
            own = self._small.own_error(size, errors.rounding * size) / size
            return errors._replace(rounding=max(own, errors.rounding))
        return errors

    def _errors(self, size: float, next_length: float, change: float) -> ErrorEstimate:
        truncation, rounding = self._small.errors(size / self._beta)
        truncation *= next_length * max(*self._doubts, self._lag)
        rounding = self._beta * rounding + 4 * EPS * size
        if self._A.may_round:
            rounding *= self._probe.rounding
        parts = self._beta * truncation, rounding, change
        if not (0 < size < math.inf and math.isfinite(sum(parts))):
            return ErrorEstimate(math.inf, math.inf)
        return ErrorEstimate(*(part / size for part in parts))
