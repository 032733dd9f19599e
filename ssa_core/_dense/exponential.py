"""exp(G) e₁ and φ₁(G) e₁ over the cycles of a restarted process (Eiermann and Ernst)."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import expm

from ssa_core._kernels.vectors import EPS, Array

_HALVINGS = 6
_TIMES = np.linspace(0, 1, 2**_HALVINGS + 1)
_FAR_LARGER = 100
_LUCK = 10  # evaluations may agree this much better than they are right
NEGLIGIBLE = 1e-150  # products of smaller entries are subnormal, and very slow


class Exponential:
    """Solves u′ = M u on [0, 1], where M chains the cycles' G down its diagonal.

    What a cycle leaves out of that equation at time s, or rounds, then grows or decays for the
    time 1 − s. Both errors are integrals of moduli, so that no oscillation can hide them.
    """

    def __init__(self, is_phi: bool) -> None:
        # φ₁(G) e₁ is the exponential's for G with one more row and column in front.
        self._chain: Array = np.zeros((1, 1)) if is_phi else np.zeros((0, 0))
        self._link: complex = 1.0
        self._shares: Array = np.ones(len(self._chain))  # u(1), as each cycle computed its part
        self._noise, self._growth = np.zeros(len(_TIMES) - 1), np.zeros(len(_TIMES))
        self._squared = np.zeros(len(_TIMES) - 1)  # as the noise, from the small exponential
        self._outside = np.zeros(len(_TIMES))  # the growth of vectors from outside the basis

    def evaluate(self, G: Array, gamma: complex, unwhiten: Callable[[Array], Array]) -> Array:
        """The cycle's share of the answer, as one column."""
        first, j = len(self._chain), len(G)
        M = np.zeros((first + j, first + j), np.result_type(G, self._chain))
        M[:first, :first], M[first:, first:] = self._chain, G
        if first:
            M[first, first - 1] = self._link
        starts = np.zeros((len(M), 6), M.dtype)  # b, this cycle's start, and any other vectors
        starts[0, 0], starts[first:, 1:] = 1, _trial_vectors(j)
        times, path, squaring = _path(M, starts)
        u = path[:, first:, 0].T
        lengths = _lengths(path[:, first:, 1:], 1)
        own, other = (np.interp(_TIMES, times, n) for n in (lengths[:, 0], lengths.max(axis=1)))
        rounded = EPS * _lengths(G, 0).max() * _lengths(unwhiten(u), 0)
        noise = self._noise + _integrals(times, rounded)
        noise[-1] += EPS * _lengths(unwhiten(u[:, -1]), 0)
        self._next = M, gamma, noise, np.maximum(self._growth, own)
        self._next_squared = self._squared + _integrals(times, squaring * _lengths(u, 0))
        self._next_shares = np.append(self._shares, u[:, -1])
        self._residual, self._other = _integrals(times, abs(gamma) * np.abs(u[-1])), other
        return u[:, -1:]

    def outgrows(self, size: float) -> bool:
        """Whether other vectors of the basis end far larger than an answer of this norm."""
        return bool(self._other[-1] > _FAR_LARGER * size)

    def allow_for(self, G: Array) -> None:
        """Let errors also grow as vectors do under G, which comes from another Krylov space."""
        times, path, _ = _path(G, _trial_vectors(len(G)).astype(G.dtype))
        self._outside = np.interp(_TIMES, times, _lengths(path, 1).max(axis=1))

    def errors(self, size: float) -> tuple[float, float]:
        """From stopping here and from rounding, if the answer has this norm."""
        left = self._growth_left(size)
        # The basis may not have met the slowest decay yet, so its residual is given none.
        return float(self._residual @ np.maximum(left, 1)), float(self._next[2] @ left)

    def own_error(self, size: float, harmless: float) -> float:
        """From rounding in the small exponential itself.

        The bound can be far too high in a transient hump. So unless it is harmless, the error is
        measured, by two more evaluations that round differently.
        """
        bound = float(self._next_squared @ self._growth_left(size))
        if bound <= harmless:
            return bound
        others = np.array([_in_equal_steps(self._next[0], count) for count in (3, 5)])
        return float(np.fmin(bound, _LUCK * _lengths(others - self._next_shares, 1).max()))

    def _growth_left(self, size: float) -> Array:
        """From each interval of _TIMES to the end."""
        growth = np.max([self._next[3], self._other, self._outside, size**_TIMES], axis=0)
        return np.maximum(growth[1:], growth[:-1])[::-1]

    def restart(self, blur: float) -> None:
        """Go on from the last evaluation, with a next vector that has this relative error."""
        self._chain, self._link, noise, self._growth = self._next
        self._noise, self._squared = noise + blur * self._residual, self._next_squared
        self._shares = self._next_shares


def squared(E: Array) -> tuple[Array, float]:
    """E E, and its rounding beside the growth that lasts, which is large in a transient hump."""
    square = E @ E
    before, after = _lengths(E, 0).max(), _lengths(square, 0).max()
    growth = np.fmax(after / before / 2, 1)  # a hump only doubles
    return square, EPS * (before / growth) ** 2 / 2


def _in_equal_steps(M: Array, count: int) -> Array:
    """exp(M) e₁."""
    E, u = expm(M / count), np.eye(len(M), dtype=M.dtype)[0]
    for _ in range(count):
        u = E @ u
    return u


def _trial_vectors(j: int) -> Array:
    """e₁, and four vectors of about unit norm that point anywhere."""
    anywhere = np.cos(np.arange(4 * j) ** 2).reshape(j, 4) * math.sqrt(2 / j)
    return np.column_stack([np.eye(j, 1), anywhere])


def _path(M: Array, starts: Array) -> tuple[Array, Array, float]:
    """exp(s M) starts at times s that crowd toward 0, where a stiff problem moves fastest.

    Also returns the change of M that the squarings' rounding amounts to.
    """
    reach = np.abs(M).sum(axis=0).max()
    if not reach < 1e100:
        return _TIMES, np.full((len(_TIMES), *starts.shape), np.nan), math.inf
    halvings = max(math.frexp(reach / 4)[1], _HALVINGS)
    step = 0.5**halvings
    # Beyond a norm of 2, expm loses a digit.
    E = np.linalg.matrix_power(expm(step / 2 * M), 2) if step * reach > 2 else expm(step * M)
    times, path, squaring = [0.0], [starts], 0.0
    while times[-1] < 1:
        E[np.abs(E) < NEGLIGIBLE] = 0
        end = 8 * step if step < _TIMES[1] else 1
        while times[-1] < end:
            times.append(times[-1] + step)
            path.append(E @ path[-1])
        if end < 1:
            E, error = squared(E)
            squaring, step = squaring + error / step, 2 * step
    return np.array(times), np.array(path), squaring


def _integrals(times: Array, values: Array) -> Array:
    """Over each interval of _TIMES."""
    places = np.searchsorted(_TIMES, times[1:]) - 1
    return np.bincount(places, np.diff(times) * (values[1:] + values[:-1]) / 2)


def _lengths(X: Array, axis: int) -> Array:
    """Norms, also where squares would overflow or underflow."""
    moduli = np.abs(X)
    largest = np.maximum(moduli.max(axis=axis, keepdims=True), 1e-300)
    return np.linalg.norm(moduli / largest, axis=axis) * largest.squeeze(axis)
