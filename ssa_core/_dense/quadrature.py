"""G^−½ e₁, √G e₁ and log(G) e₁ as sums of shifted solves, over the cycles of a process."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import svdvals

from ssa_core._kernels.vectors import EPS, Array, norm

_RESCALE_EVERY = 6


class Quadrature:
    """The trapezoidal rule in log σ for an integral over (G + σ I)⁻¹ e₁, σ > 0.

    The residuals of all shifts are multiples of the next vector, so a restart only changes the
    weights. `spacing` must shrink as eigenvalues near the negative real axis.
    """

    def __init__(self, f: str, spacing: float) -> None:
        # The nodes thin out beyond 3e-11 and 400 times the norm of G, and reach e^−95 and e^77.
        x = spacing * np.arange(round(-28.2 / spacing), round(10.2 / spacing) + 1)
        up, down = np.exp(x - 6), np.exp(-x - 24)
        self._shifts = np.exp(x + up - down)
        self._widths = spacing * (1 + up + down) * self._shifts
        self._signs = (-1.0) ** np.arange(len(x))
        self._f, self._size = f, 1
        self._weights: Array | None = None
        self._unit, self._least = 1.0, math.inf
        self._noise = np.zeros(len(x))
        self._first_norms = np.zeros(len(x))  # of the shifted solves in the first cycle

    def evaluate(self, G: Array, gamma: complex, unwhiten: Callable[[Array], Array]) -> Array:
        """The cycle's share of the answer, and of its change if every other node is left out."""
        if self._weights is None:
            self._unit = max(abs(gamma), *map(norm, G.T)) or 1.0
        G, gamma = G / self._unit, gamma / self._unit
        Y = shifted_solves(G, self._shifts)
        if self._weights is None:
            shares, weights = self._first_cycle(G, Y)
        else:
            shares, weights = self._sums(Y, self._weights), self._weights
        least = self._least
        if np.isfinite(G).all():
            extended = np.vstack([G, gamma * np.eye(1, len(G), len(G) - 1)])
            least = min(least, svdvals(extended, check_finite=False)[-1])
        noise = self._noise + EPS * np.abs(weights) * np.linalg.norm(unwhiten(Y), axis=0)
        self._latest_norms, self._size = np.linalg.norm(Y, axis=0), len(G)
        first_norms = self._latest_norms if self._weights is None else self._first_norms
        self._next = -gamma * weights * Y[-1], least, noise, first_norms
        return shares

    def errors(self, size: float) -> tuple[float, float]:
        """From stopping here and from rounding."""
        weights, least, noise, first_norms = self._next
        # ‖(A + σ I)⁻¹‖, which a rounding error, spread over the basis, meets only in part.
        worst = np.maximum(1 / (self._shifts + least), np.maximum(first_norms, self._latest_norms))
        usual = np.maximum(worst / math.sqrt(self._size), first_norms)
        return float(np.abs(weights) @ worst), float(noise @ usual)

    def restart(self, blur: float) -> None:
        """Go on from the last evaluation, with a next vector that has this relative error."""
        self._weights, self._least, noise, self._first_norms = self._next
        self._noise = noise + blur * np.abs(self._weights)

    def _first_cycle(self, G: Array, Y: Array) -> tuple[Array, Array]:
        """The shares, and the weight of each solve in them.

        For √ and log, a factor G or G − I stands for a difference that would cancel.
        """
        shifts, root = self._shifts, math.sqrt(self._unit)
        if self._f == "log":
            sums = self._sums(Y, self._widths / (1 + shifts))
            shares = G @ sums - sums
            shares[0, 0] += math.log(self._unit)
            return shares, -self._widths
        weights = self._widths / np.sqrt(shifts) / math.pi
        if self._f == "sqrt":
            return root * G @ self._sums(Y, weights), -root * shifts * weights
        return self._sums(Y, weights / root), weights / root

    def _sums(self, Y: Array, weights: Array) -> Array:
        return Y @ np.column_stack([weights, self._signs * weights])


def shifted_solves(G: Array, shifts: Array) -> Array:
    """(G + σ I)⁻¹ e₁ as a column for each σ, for a Hessenberg G, by Hyman's upward recurrence."""
    j = len(G)
    Y = np.empty((j, len(shifts)), G.dtype)
    Y[-1] = 1
    for last in range(j - 1, 0, -_RESCALE_EVERY):
        first = max(last - _RESCALE_EVERY, 0)
        for i in range(last, first, -1):
            Y[i - 1] = (G[i, i:] @ Y[i:] + shifts * Y[i]) * (-1 / G[i, i - 1])
        Y[first:] *= 1 / np.abs(Y[first : last + 1]).max(axis=0)
    return Y / (G[0] @ Y + shifts * Y[0])
