"""The sketch-and-select Arnoldi process (Güttel and Simunec, SISC 46(4), 2024)."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ssa_core import _arguments
from ssa_core._cond_estimate import CondEstimate
from ssa_core._methods import METHODS
from ssa_core._selection import Choice, Step
from ssa_core._sketches import SKETCHES, sketch_for
from ssa_core._stop import Stop
from ssa_core._stopwatch import Stopwatch
from ssa_core._updated_qr import UpdatedQR
from ssa_core._vectors import EPS, Array, Indices, inner, norm, subtract

K = int | Literal["auto"]

DEFAULT_BUDGET = 1e12
_ROUNDING = 32 * EPS
# A basis that merely grows ill-conditioned never loses this much in a single step.
_SUDDEN_DROP = 1e-10
# Beyond this, a vector inside the span says more about the basis than about A.
_TRUSTED_COND = 1e10
# A bound on the error of a column of SV, in units of the error of sketching it afresh.
_MOST_DRIFT = 16
# No usable embedding shrinks a vector this much.
_LOST = 1e-6


@dataclass(frozen=True)
class Basis:
    """A Krylov basis after j = `steps` steps, with A V[:, :j] = V H.

    V is N × (j + 1) and H is (j + 1) × j. At an invariant subspace there is no next vector:
    V is N × j, H is square, and its last column may have more than k entries.
    """

    V: Array
    H: Array
    steps: int
    stop: Stop
    note: str


class ArnoldiProcess:
    """The process of `arnoldi`, with the same arguments, taken one `step()` at a time.

    `steps`, `V`, `H` and `cond_estimate` describe the basis so far, and reading them changes
    nothing. `stop` is None until the process has ended.
    """

    def __init__(
        self,
        A: Any,
        b: ArrayLike,
        m: int,
        *,
        method: str | None = None,
        k: K = 5,
        sketch: Any = "srht",
        s: int | None = None,
        seed: int = 0,
        max_cond: float = math.inf,
        recurrence: bool = False,
    ) -> None:
        self._A, b = _arguments.linear_system(A, b, sketch)
        n, dtype = self._A.n, self._A.dtype
        self._m = m = min(_arguments.count(m, "m"), n)
        self._method, self._k = method_and_k(method, k)
        self._select = METHODS[self._method]._select
        self._max_cond = _arguments.at_least(max_cond, "max_cond", 1)
        self._recurrence = recurrence
        if not b.any():
            raise ValueError("b is zero, so it spans no Krylov space; pass a nonzero vector.")

        self.steps = 0
        self.stop: Stop | None = None
        self._watch = Stopwatch()
        self._size = 0
        self._updates: list[int] = []  # not read from H, where a coefficient may be exactly zero
        self._V = np.empty((m + 1, n), dtype)  # one vector a row, so that each is contiguous
        self._H = np.zeros((m + 1, m), dtype, order="F")
        self._S: Any = None
        self._qr: UpdatedQR | None = None
        if self._method != "full":
            self._S = sketch_for(sketch, n, m, s, seed)
            self._SV = np.empty((m + 1, self._S.shape[0]), dtype)
            self._drift = np.ones(m + 1)
            self._qr = UpdatedQR(self._S.shape[0], m + 1, dtype)
            self._estimate = CondEstimate(self._qr, m + 1)
        elif isinstance(sketch, str):
            _arguments.one_of(sketch, "sketch", SKETCHES)
        self.note: str = getattr(self._S, "note", "")
        self._beta = self._append(b, self._sketch(b), norm(b), np.empty(0, dtype))
        if self.stop is Stop.NOT_FINITE:
            raise ValueError("The sketch of b holds NaN or infinity; check the sketch, or scale b.")

    @property
    def V(self) -> Array:
        return self._V[: self._size].T

    @property
    def H(self) -> Array:
        return self._H[: self._size, : self.steps]

    @property
    def cond_estimate(self) -> float:
        """About cond(SV), itself an estimate of cond(V). NaN if the sketch has lost a vector."""
        if self._qr is None:
            return 1.0 if self._method == "full" else math.nan
        return self._estimate.value()

    @np.errstate(all="ignore")  # an overflow ends the process with Stop.NOT_FINITE
    def step(self) -> bool:
        """Take one step. Returns False, and does nothing, once the process has ended."""
        if self.stop:
            return False
        j, V, watch = self.steps, self._V, self._watch
        watch.resume()
        w = self._A.apply(V[j])
        length = norm(w)
        watch.lap("product")
        if not math.isfinite(length):
            self.stop = Stop.NOT_FINITE
            return False

        if self._select:
            Sw = self._sketch(w)
            I, h = self._choose(Sw)
            watch.lap("selection")
            subtract(w, V, I, h)
        else:
            I, h = self._project(w)
        watch.lap("update")
        Sw = self._sketch_projected(w, Sw, I, h) if self._select else self._sketch(w)

        column = self._H[: j + 1, j]
        column[I] = h
        self._H[j + 1, j] = self._append(w, Sw, length, column)
        if self.stop not in (None, Stop.INVARIANT_SUBSPACE):
            return False
        self.steps += 1
        self._updates.append(len(I))
        self.stop = self.stop or self._limit_reached()
        watch.lap("selection")
        return True

    def _sketch(self, w: Array) -> Array:
        if self._qr is None:
            return w
        Sw = _arguments.returned(self._S @ w, "The sketch", self._SV.shape[1], w.dtype)
        self._watch.lap("sketch")
        return Sw

    def _sketch_projected(self, w: Array, Sw: Array, I: Indices, h: Array) -> Array:
        """The paper's recurrence while its error is still that of rounding, else a new sketch."""
        updated = Sw - h @ self._SV[I]
        drift = norm(Sw) + np.abs(h) @ self._drift[I]
        if self._recurrence or drift < _MOST_DRIFT * norm(updated):
            self._drift[self._size] = drift / norm(updated)
            return updated
        return self._sketch(w)

    def _choose(self, Sw: Array) -> Choice:
        assert self._select and self._qr
        j, scale = self._size, norm(Sw)
        if not 0 < scale < math.inf:
            return np.empty(0, np.intp), Sw[:0]
        k = min(self._k or 2, j)
        step = Step(self._qr, Sw / scale, scale, self.H, k, m=self._m)
        if self._k is None:
            step.budget = self._max_cond if self._max_cond < math.inf else DEFAULT_BUDGET
        I, h = self._select(step)
        return I, h * scale

    def _project(self, w: Array) -> tuple[Indices, Array]:
        """Gram–Schmidt on the long vectors, in place."""
        j, is_full = self._size, self._method == "full"
        I = np.arange(0 if is_full else max(j - (self._k or j), 0), j)
        total = np.zeros(len(I), w.dtype)
        for _ in range(2 if is_full else 1):
            h = inner(self._V[I[0] : j], w)
            subtract(w, self._V, I, h)
            total += h
        return I, total

    def _append(self, w: Array, Sw: Array, length: float, column: Array) -> float:
        """Scale the projected w into the basis and return the divisor, or end the process.

        `length` is ‖w‖ before the projection, and `column` holds what was subtracted.
        """
        j, qr = self._size, self._qr
        remaining = norm(w)
        self._watch.lap("update")
        if not math.isfinite(remaining + (sketched := norm(Sw) if qr else 0)):
            self.stop = Stop.NOT_FINITE
        elif remaining <= _ROUNDING * length or (j == len(w) and not qr):
            self.stop = Stop.INVARIANT_SUBSPACE
        elif qr:
            z, u, rho = qr.split(Sw)
            if j and (j == len(w) or rho <= _SUDDEN_DROP * abs(qr.R[-1, -1]) * length):
                self._examine_drop(w, qr.solve(z), rho, length, column)
            if not self.stop and sketched <= _LOST * remaining:
                self._lose_sketch()
        if self.stop:
            return 0.0

        divisor = sketched if self._select else remaining
        if self._qr:
            self._qr.append(z, u, rho, divisor)
            self._SV[j] = Sw / divisor
        self._watch.lap("selection")
        _divide(w, divisor, out=self._V[j])
        self._size += 1
        self._watch.lap("update")
        return divisor

    def _examine_drop(self, w: Array, d: Array, rho: float, length: float, column: Array) -> None:
        """Sw lies in the span of SV. Only the long vectors can tell whether w lies in V's."""
        outside = norm(w - self.V @ d)
        rounding = _ROUNDING * (length + np.abs(column).sum() + np.abs(d).sum())
        is_inside = outside <= rounding and self.cond_estimate <= _TRUSTED_COND
        if is_inside or self._size == len(w):
            column += d
            self.stop = Stop.INVARIANT_SUBSPACE
        elif outside > rounding and rho <= _LOST * outside:
            self._lose_sketch()

    def _lose_sketch(self) -> None:
        if self._select or self._max_cond < math.inf:
            self.stop = Stop.SKETCH_LOST_VECTOR
        else:  # truncated Arnoldi is only watched through the sketch, so it can go on without
            self._qr = None

    def _limit_reached(self) -> Stop | None:
        if self._max_cond < math.inf and self.cond_estimate > self._max_cond:
            return Stop.MAX_COND
        return Stop.MAX_STEPS if self.steps == self._m else None

    def _basis(self) -> Basis:
        return Basis(self.V, self.H, self.steps, self.stop or Stop.CONVERGED, self.note)


def arnoldi(
    A: Any,
    b: ArrayLike,
    m: int,
    *,
    method: str | None = None,
    k: K = 5,
    sketch: Any = "srht",
    s: int | None = None,
    seed: int = 0,
    max_cond: float = math.inf,
    recurrence: bool = False,
) -> Basis:
    """Build a basis of span(b, A b, ..., Aᵐ b), projecting each vector against k earlier ones.

    A is a sparse matrix, a dense array or a LinearOperator, real or complex.

    method: a name in METHODS. The default is "pinv", or "lookahead" with k="auto".
    k: the vectors to project against, or "auto" to use as few as keep cond(V) within
        `max_cond` (1e12 if that is not given).
    sketch: a name in SKETCHES, drawn with `s` rows (2 (m + 1) by default) from `seed`, or
        anything with `.shape` and `@`.
    max_cond: stop with the first vector that takes the estimate cond(SV) past this.
    recurrence: update Sw as the paper's listing does, instead of sketching the projected
        vector. That saves one sketch a step, but SV drifts away from S times V.
    """
    process = ArnoldiProcess(
        A, b, m, method=method, k=k, sketch=sketch, s=s, seed=seed,
        max_cond=max_cond, recurrence=recurrence,
    )  # fmt: skip
    while process.step():
        pass
    return process._basis()


def method_and_k(method: str | None, k: K) -> tuple[str, int | None]:
    """Check the two together. A k of None stands for "auto"."""
    automatic = isinstance(k, str) and k == "auto"
    default = "lookahead" if automatic else "pinv"
    method = _arguments.one_of(default if method is None else method, "method", METHODS)
    if not automatic:
        return method, _arguments.count(k, "k")
    if not METHODS[method].supports_auto and method != "full":
        raise ValueError(f'k="auto" needs method="lookahead"; give {method} a whole number for k.')
    return method, None


def _divide(w: Array, divisor: float, out: Array) -> None:
    if 1e-300 < divisor < 1e300:
        np.multiply(w, 1 / divisor, out=out)  # several times faster than dividing
    else:
        np.divide(w.view(float), divisor, out=out.view(float))
