"""`lookahead`: select for the condition number itself. This rule is not from the paper.

With d = c − h, the next column of R⁻¹ is (−d, ‖(R d, ρ)‖) / ρ. The rule keeps that column small,
together with a forecast of the three after it. docs/lookahead.md derives and measures it.
"""

import math

import numpy as np

from ssa_core._dense.subset import sparse_fit
from ssa_core._kernels.dense import largest
from ssa_core._kernels.vectors import EPS, Array, Indices, norm
from ssa_core._rules.lookahead.outlook import HORIZON, Outlook
from ssa_core._rules.selection import Choice, Selection

_HORIZONS = (1, HORIZON)  # of each Gauss–Newton step: the first only has to come close
_SHORTLIST = 20  # candidates, besides two for each index to be chosen
_RECENT = 4  # the newest indices are always candidates
_WILD = 1e3

_DISTORTION = 6.0  # cond(V) / cond(SV) at worst, for a sketch with two rows a vector
_PRICE = 0.02  # an index must save this share of the squared allowance
_ATTEMPTS = 3


def lookahead(step: Selection) -> Choice:
    j = len(step.R)
    if step.k == j:
        return np.arange(j), step.c
    # At a breakdown, or far past cond = 1e16, the forecast is noise. If it overflows, or asks for
    # coefficients that would drown w in rounding errors, a plain fit takes over.
    with np.errstate(all="ignore"):
        try:
            I, h = _choose(Outlook(step), step.k) if step.budget is None else _spend(step)
            if norm(h) < _WILD * (1 + norm(step.c)):
                return I, h
        except np.linalg.LinAlgError:
            pass
    return step.fit(_leading(step.c, step.k if step.budget is None else j, [j - 1]))


def _choose(outlook: Outlook, expected: int, price: float = math.inf) -> Choice:
    """Gauss–Newton steps on the outlook, from pinv's choice of `expected` indices."""
    c, k = outlook.step.c, outlook.step.k
    recent = np.arange(len(c))[-_RECENT:]
    # The newest index is always chosen: a shift of A changes c there and nowhere else.
    I = _leading(c, expected, recent[-1:])
    h = c[I]
    for horizon in _HORIZONS:
        shortlist = _leading(c, _SHORTLIST + 2 * expected, np.concatenate([I, recent]))
        shortlist = np.sort(shortlist)[::-1]
        newest = h[0]
        gram = outlook.gram(I, h, shortlist, horizon)
        chosen, h = sparse_fit(gram, len(gram) - 1 - len(shortlist), k, price)
        I = shortlist[chosen]
        h[0] += newest
    return I, h


def _spend(step: Selection) -> Choice:
    """Buy indices at a price, and more of them if the new column of R⁻¹ exceeds its allowance."""
    assert step.budget is not None
    j, outlook = len(step.c), Outlook(step)
    limit = step.rho * allowance(j, step.m, step.budget)
    if not limit:
        return np.arange(j), step.c
    expected = max(1 + int(np.count_nonzero(step.H[:-2, -1])), step.k)
    price = _PRICE * limit**2
    for _ in range(_ATTEMPTS):
        I, h = _choose(outlook, expected, price)
        d = step.c.copy()
        d[I] -= h
        if math.hypot(norm(d), norm(step.R @ d)) <= limit:
            return I, h
        expected, price = min(2 * len(I), j), price / 16
    return np.arange(j), step.c


def allowance(j: int, m: int, budget: float) -> float:
    """The limit on ‖(d, R d)‖ / ρ at step j of m. It grows by the same factor at every step.

    ‖R‖² ≤ m + 1 and ‖R⁻¹‖² ≤ m + 1 + the sum of the squared limits, which together keep
    cond(SV) within budget / _DISTORTION.
    """
    squares = (min(budget, 1 / EPS) / _DISTORTION) ** 2 / (m + 1) - (m + 1)
    if squares <= 1:
        return 0.0
    shares = squares ** (np.arange(1, m + 1) / m)
    return math.sqrt(squares * shares[j - 1] / shares.sum())


def _leading(c: Array, count: int, first: Indices | list[int]) -> Indices:
    """The indices of `first`, filled up to `count` with those of the largest coefficients."""
    sizes = np.abs(c)
    sizes[first] = np.inf
    return largest(sizes, count)
