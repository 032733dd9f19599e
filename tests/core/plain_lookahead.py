"""The rule of docs/lookahead.md in dense NumPy: slow, literal, and with nothing from ssa_core.

Nothing is sketched. V has j columns of unit norm, and w is A times the last. H is the j × (j − 1)
matrix of the steps so far, and G is the (j + 1) × j matrix of full Arnoldi.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.linalg import lstsq, norm


class Forecast(NamedTuple):
    """σ, β, γ and the doubt v, for each of the next three steps."""

    sigma: np.ndarray
    beta: np.ndarray
    gamma: np.ndarray
    doubt: np.ndarray


def forecast(G):
    j = G.shape[1]
    known = j if j <= 48 else 47
    # Each diagonal is indexed by age, so the newest entry comes first.
    sigma = G.diagonal()[::-1][:known]
    gamma = G.diagonal(-1)[::-1][:known].real
    beta = G.diagonal(1)[::-1][: known - 1]
    periods = range(1, known)

    def difference(age, other):
        return abs(sigma[age] - sigma[other]) ** 2 + 4 * (gamma[age] - gamma[other]) ** 2

    def weight(period):
        if period + 1 < known:
            step_before = difference(1, period + 1)
        else:
            step_before = np.mean([difference(1, age) for age in periods])
        misfit = difference(0, period) + 0.6 * step_before + 0.03 * gamma[0] ** 2
        return 0.95**period / (misfit**2 * gamma[period - 1])

    weights = [weight(period) for period in periods]
    ages = np.array([[period - 1 - t % period for t in range(3)] for period in periods])
    next_sigma = np.average(sigma[ages], axis=0, weights=weights)
    next_gamma = np.average(gamma[ages], axis=0, weights=weights)
    variance = np.average(abs(sigma[ages] - next_sigma) ** 2, axis=0, weights=weights)

    # β is a fitted multiple of the preceding γ, shrunk by the share that the fit explains.
    fading = np.sqrt(0.95 ** np.arange(known - 1))
    x, y = fading * gamma[1:], fading * beta
    multiple = (x @ y) / (x @ x)
    explained = (norm(multiple * x) / norm(y)) ** 2
    next_beta = explained * multiple * np.array([gamma[0], *next_gamma[:2]])
    return Forecast(next_sigma, next_beta, next_gamma, variance / next_gamma**2)


def largest(values, count, first=()):
    """The indices `first`, filled up to `count` with those of the largest values."""
    others = [i for i in np.argsort(-abs(values)) if i not in first]
    return [*first, *others][:count]


class LinearCost:
    """‖target − corrections u − columns h‖², where the best u is taken for granted."""

    def __init__(self, corrections, columns, target, candidates):
        self.candidates = candidates
        self._columns = columns - corrections @ lstsq(corrections, columns)[0]
        self._target = target - corrections @ lstsq(corrections, target)[0]

    def coefficients(self, I):
        return lstsq(self._columns[:, I], self._target)[0]

    def __call__(self, I):
        return norm(self._target - self._columns[:, I] @ self.coefficients(I)) ** 2

    def additions(self, I):
        return [[*I, new] for new in self.candidates if new not in I]

    def exchanges(self, I):
        """Every choice that differs from I in one index, other than its first."""
        shorter = [[i for i in I if i != leaving] for leaving in I[1:]]
        return [[*rest, new] for rest in shorter for new in self.candidates if new not in I]


def search(cost, newest, k, price):
    I = [newest]
    while cost.additions(I):
        best = min(cost.additions(I), key=cost)
        if len(I) >= k and cost(I) - cost(best) <= price:
            break
        I = best
    for _ in range(3):
        best = min(cost.exchanges(I), key=cost, default=I)
        if cost(best) >= 0.999 * cost(I):
            break
        I = best
    return I


class PlainStep:
    def __init__(self, V, w, H, G):
        self.j, self.H, self.future = V.shape[1], H, forecast(G)
        self.R = np.linalg.qr(V, mode="r")
        self.c = lstsq(V, w)[0]
        self.rho = norm(w - V @ self.c)
        # The rule's R has a positive diagonal.
        self.y_before = -self.rho * np.linalg.inv(self.R)[:, -1] * np.sign(self.R[-1, -1])

    def next_y(self, h, u):
        """y₀ and one more column y for each correction in u."""
        H = np.column_stack([self.H, h])
        sigma, beta, gamma, _ = self.future
        y = [self.y_before, self.c - h]
        for t in range(len(u)):
            y.append((H @ y[-1] - sigma[t] * y[-1] - beta[t] * y[-2]) / gamma[t] - u[t])
        return y[1:]

    def terms(self, h, u):
        """The vector whose squared norm is the cost."""
        d, *later = self.next_y(h, u)
        doubt = self.future.doubt
        weights = np.cumprod([1, *1 / (1 + 3 * doubt[1:])])
        parts = [self.R @ d, np.sqrt(1 + doubt[0]) * d]
        for t, y in enumerate(later):
            parts += [np.sqrt(weights[t]) * y, np.sqrt(weights[t]) * u[t]]
        return np.concatenate(parts)

    def linearised(self, I, coefficients, horizon, candidates):
        h = np.zeros_like(self.c)
        h[I] = coefficients
        # A later step is expected to remove half of its largest entries.
        u, axes, moves = np.zeros((horizon, self.j), h.dtype), np.eye(self.j), []
        for t in range(horizon):
            y = self.next_y(h, u)[t + 1]
            for i in largest(y, min(len(I) - 1, 8)):
                u[t, i] = y[i] / 2
                moves.append(np.outer(np.eye(horizon)[t], axes[i]))

        def descent(dh, du):
            tiny = 1e-5
            behind = self.terms(h - tiny * dh, u - tiny * du)
            ahead = self.terms(h + tiny * dh, u + tiny * du)
            return (behind - ahead) / (2 * tiny)

        value = self.terms(h, u)
        corrections = np.zeros((len(value), len(moves)), h.dtype)
        for place, move in enumerate(moves):
            corrections[:, place] = descent(0, move)
        columns = np.zeros((len(value), self.j), h.dtype)
        for i in candidates:
            columns[:, i] = descent(axes[i], 0)
        return LinearCost(corrections, columns, value + columns @ h, candidates)

    def choose(self, k, expected=None, price=math.inf):
        """The indices, their coefficients, and the last cost that they were chosen by."""
        expected, newest = expected or k, self.j - 1
        I = largest(self.c, expected, first=[newest])
        h = self.c[I]
        for horizon in (1, 3):
            certain = sorted({*I, *range(self.j)[-4:]})
            candidates = largest(self.c, 20 + 2 * expected, first=certain)
            cost = self.linearised(I, h, horizon, candidates)
            I = search(cost, newest, k, price)
            h = cost.coefficients(I)
        return I, h, cost

    def spend(self, allowance):
        """The column of H that k="auto" gives, without its last entry."""
        expected = max(1 + np.count_nonzero(self.H[:-2, -1]), 2)  # as many as in the last step
        price = 0.02 * (self.rho * allowance) ** 2
        for _ in range(3):
            I, coefficients, _ = self.choose(2, expected, price)
            h = np.zeros_like(self.c)
            h[I] = coefficients
            d = self.c - h
            if math.hypot(norm(d), norm(self.R @ d)) <= self.rho * allowance:
                return h
            expected, price = min(2 * len(I), self.j), price / 16
        return self.c


def allowances(m, budget):
    """a₁ … aₘ, which grow by a constant factor, with (m + 1)(m + 1 + Σ a²) = (budget / 6)²."""
    total = (budget / 6) ** 2 / (m + 1) - (m + 1)
    growth = total ** (np.arange(1, m + 1) / m)
    return np.sqrt(total * growth / growth.sum())
