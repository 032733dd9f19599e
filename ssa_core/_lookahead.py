"""`lookahead`: select for the condition number itself. This rule is not from the paper."""

import numpy as np

from ssa_core._selection import Choice, Step, greedy_indices, least_squares
from ssa_core._vectors import EPS, norm

_RECENT_STEPS = 4


def lookahead(step: Step) -> Choice:
    R, c = step.R, step.c
    j = len(c)
    C = np.column_stack([step.H / step.scale, c])
    recent = np.arange(max(j - _RECENT_STEPS, 0), j)
    diagonal = R.diagonal().real
    shift = np.mean([R[i] @ C @ step.qr.solve(np.eye(1, j, int(i), R.dtype)[0]) for i in recent])
    below = np.append(C.diagonal(-1).real * diagonal[1:], step.rho) / diagonal
    spread = max(below[recent].mean(), EPS)
    M = np.vstack([np.eye(j), R, (C - shift * np.eye(j)) / spread])
    target = M @ c
    k = step.k
    while True:
        I = greedy_indices(M, target, k)
        h = least_squares(M[:, I], target)
        if step.budget is None or k == j:
            return I, h
        if norm(target - M[:, I] @ h) <= (step.budget / 30) ** (0.15 + 0.85 * j / step.m) * step.rho:
            return I, h
        k = min(j, k + 1 + k // 4)
