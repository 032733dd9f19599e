"""One Arnoldi step, taken by every rule from the same basis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import ssa_core as ssa
from ssa_explorer.learn.example import UNSKETCHED, Array, Example, Run


@dataclass(frozen=True)
class Outcome:
    """What a rule subtracts, and the exact cond(V) with the vector that results.

    With d = c − h the coefficients that it leaves behind and ρ the part of Sw outside the span
    of SV, `coefficient_term` is ‖d‖² / ρ² and `residual_term` is ‖SV d‖² / ρ².
    """

    indices: NDArray[np.intp]
    coefficients: Array
    cond: float
    coefficient_term: float
    residual_term: float


@dataclass(frozen=True)
class Step:
    """Step j: `fit` is c = (SV)⁺ Sw, `correlations` is (SV)* Sw, and `cond` is cond(V_j)."""

    j: int
    fit: Array
    correlations: Array
    cond: float
    outcomes: dict[str, Outcome]


def take_step(example: Example, basis: Run, j: int, methods: tuple[str, ...]) -> Step:
    """Let each method take step j from the first j vectors of `basis`, or the last there is."""
    A, _, S = example.problem()
    j = min(j, len(basis.cond) - 1)
    V, SV, H = basis.V[:, :j], basis.SV[:, :j], basis.H[:j, : j - 1]
    w = A @ V[:, -1]
    Sw = S @ w
    c = np.linalg.lstsq(SV, Sw)[0]
    rho = np.linalg.norm(Sw - SV @ c)
    outcomes = {}
    for method in methods:
        seen = (V, w) if method in UNSKETCHED else (SV, Sw)
        I, h = ssa.select(*seen, method=method, k=example.k, H=H)
        v = w - V[:, I] @ h
        # Scaled like the vectors before it, so that only the choice differs between rules.
        v /= np.linalg.norm(v if example.method in UNSKETCHED else S @ v)
        sigma = ssa.singular_values(np.column_stack([V, v]))
        d = c.copy()
        d[I] -= h
        terms = (float(np.linalg.norm(x) / rho) ** 2 for x in (d, SV @ d))
        outcomes[method] = Outcome(I, h, sigma[0] / sigma[-1], *terms)
    return Step(j, c, SV.conj().T @ Sw, basis.cond[j - 1], outcomes)
