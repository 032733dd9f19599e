"""How far one Krylov space can follow u′ = G u from e₁, and where that leads."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from ssa_core._dense.exponential import NEGLIGIBLE, squared
from ssa_core._kernels.vectors import EPS, Array

_STRIDES = 32  # between two checks
_FEWEST_STRIDES = 8  # in a step, so that rounding it down to whole ones loses little
_RANGE = 1e100  # the most that u may grow or shrink in a step


class TimeStep(NamedTuple):
    """u after this duration, with estimates of the errors made on the way."""

    duration: float
    u: Array
    truncation: float
    rounding: float


def longest_step(G: Array, gamma: float, span: float, rate: float) -> TimeStep:
    """The longest within `span` whose relative error grows at most at this rate, or is rounding."""
    reach = np.abs(G).sum(axis=0).max() + gamma
    halvings = max(math.ceil(math.log2(span) + math.log2(reach / 2)), 0) if reach else 0
    while True:
        stride = math.ldexp(span, -halvings)
        step = _march(G, gamma, span, rate, stride)
        if step.duration >= min(span, _FEWEST_STRIDES * stride):
            return step
        halvings += 4


def integral_of_u(G: Array, duration: float) -> Array:
    j, reach = len(G), np.abs(G).sum(axis=0).max()
    strides = math.ceil(duration * reach / 2) or 1
    bordered = np.zeros((j + 1, j + 1), G.dtype)
    bordered[:j, :j], bordered[0, j] = duration / strides * G, 1
    return duration / strides * np.linalg.matrix_power(expm(bordered), strides)[:j, j]


def _march(G: Array, gamma: float, span: float, rate: float, stride: float) -> TimeStep:
    E, noise = expm(stride * G), EPS * np.abs(G).sum(axis=0).max()
    best = end = TimeStep(0.0, np.eye(len(G), dtype=G.dtype)[0], 0.0, 0.0)
    done = 0  # strides of the present length
    while True:
        E[np.abs(E) < NEGLIGIBLE] = 0
        path = [end.u]
        while len(path) <= _STRIDES and (done + len(path)) * stride <= span:
            path.append(E @ path[-1])
        U, times = np.array(path), stride * (done + np.arange(len(path)))
        sizes = np.linalg.norm(U, axis=1)
        truncation = end.truncation + gamma * stride * _trapezoids(np.abs(U[:, -1]))
        rounding = end.rounding + (noise * stride + EPS / 4) * _trapezoids(sizes)
        steps = list(map(TimeStep, times.tolist(), U, truncation, rounding))
        allowed = np.fmax(rate * times, EPS) * sizes
        is_in_range = (sizes > 1 / _RANGE) & (sizes < _RANGE)
        if len(passing := np.flatnonzero((truncation <= allowed) & is_in_range)):
            best = steps[passing[-1]]
        end, done = steps[-1], done + _STRIDES
        # A stiff problem leaves its residual early, so a later time may pass where this one fails.
        has_hope = is_in_range[-1] and end.truncation <= 4 * allowed[-1]
        if end.duration == span or not has_hope or noise * end.duration > 1:
            return best
        if done == 4 * _STRIDES:
            E, error = squared(E)
            noise, stride, done = noise + error / stride, 2 * stride, 2 * _STRIDES


def _trapezoids(values: Array) -> Array:
    """The integral up to each of these, which are one apart."""
    return np.cumsum(np.append(0, values[1:] + values[:-1])) / 2
