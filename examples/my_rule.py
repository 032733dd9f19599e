"""Two selection rules of one's own. Run `ssa-explorer --rules examples/my_rule.py`."""

import numpy as np

import ssa_core as ssa


def mine(step: ssa.Step):
    """Keeps the newest vector and pinv's best others, and fits their coefficients afresh."""
    weight = np.abs(step.c)
    weight[-1] = np.inf
    chosen = np.argsort(-weight)[: step.k]
    return step.fit(chosen)


def first_and_last(step: ssa.Step):
    """Fits on the first vector and the last k − 1."""
    j = len(step.c)
    return step.fit([0, *range(j - step.k + 1, j)])


ssa.register_rule("mine", mine)
ssa.register_rule("first-and-last", first_and_last)
