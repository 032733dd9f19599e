"""How far one Krylov space can follow u′ = G u from e₁, and where that leads."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from ssa_core._dense.exponential import NEGLIGIBLE, squaring_error
from ssa_core._kernels.vectors import EPS, Array, norm

_STRIDES = 16  # of one length, before it doubles
_RANGE = 1e100  # the most that u may grow or shrink in a step


class TimeStep(NamedTuple):
    """u and its integral after this duration, with estimates of the errors made on the way."""

    duration: float
    u: Array
    integral: Array
    truncation: float
    rounding: float


def longest_step(
    G: Array, gamma: float, span: float, rate: float, unwhiten: Callable[[Array], Array]
) -> TimeStep:
    """The longest within `span` whose relative error grows at most at this rate, or is rounding."""
    reach = np.abs(G).sum(axis=0).max() + gamma
    stride, best = min(span, 1 / reach) if reach else span, None
    while best is None:  # a very short basis needs a shorter first stride
        stride /= _STRIDES
        for step in _steps(G, gamma, span, stride, unwhiten):
            size = norm(step.u)
            if step.truncation <= max(rate * step.duration, EPS) * size:
                best = step
            if step.truncation > max(4 * rate * step.duration, EPS) * size:
                break
            if not 1 / _RANGE < size < _RANGE or step.duration * reach > 1 / EPS:
                break
    return best


def _steps(
    G: Array, gamma: float, span: float, stride: float, unwhiten: Callable[[Array], Array]
) -> Iterator[TimeStep]:
    """Ever longer ones, at first of about this stride, and at last of exactly `span`."""
    j = len(G)
    halvings = math.ceil(math.log2(span) - math.log2(stride))
    stride = math.ldexp(span, -halvings)
    # The last column of this exponential is the integral of u.
    bordered = np.zeros((j + 1, j + 1), G.dtype)
    bordered[:j, :j], bordered[0, j] = stride * G, 1
    E = expm(bordered)
    E, first_integral = E[:j, :j].copy(), stride * E[:j, j]
    noise = EPS * np.linalg.norm(stride * G, axis=0).max() / stride
    u, integral, count = np.eye(j, dtype=G.dtype)[0], np.zeros(j, G.dtype), 0
    truncation = rounding = 0.0
    while True:
        E[np.abs(E) < NEGLIGIBLE] = 0
        spread = norm(unwhiten(u))
        for _ in range(2 * _STRIDES - count):
            earlier, u, integral = u, E @ u, first_integral + E @ integral
            count += 1
            truncation += stride * gamma * (abs(earlier[-1]) + abs(u[-1])) / 2
            rounding += stride * noise * spread
            yield TimeStep(count * stride, u, integral, truncation, rounding + EPS * spread)
            if count * stride >= span:
                return
        noise += squaring_error(E) / stride
        first_integral = first_integral + E @ first_integral
        E, stride, count = E @ E, 2 * stride, _STRIDES
