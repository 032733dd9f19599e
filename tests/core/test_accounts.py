"""What a result says that it spent, and when a cycle with kept vectors is spent."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

import ssa_core as ssa
from ssa_core._rules.keeping import Keeping
from tests.core.problems import random_system


@pytest.mark.parametrize("method", ["full", "truncated", "pinv"])
def test_no_phase_of_a_trace_runs_backwards(method):
    seconds = ssa.trace(*random_system(), 20, method=method).seconds
    assert all((np.diff(curve, prepend=0) > -1e-9).all() for curve in seconds.values())


def test_funm_counts_the_products_with_which_it_looks_for_growth():
    A = sp.diags_array([np.linspace(0.3, 3, 144), np.full(143, 0.8)], offsets=[0, 1]).tocsr()
    products = []
    counted = LinearOperator(A.shape, lambda x: products.append(1) or A @ x, dtype=float)
    result = ssa.funm(counted, np.ones(144), "exp", -20, rtol=1e-6)
    assert 0 <= len(products) - result.steps <= 5  # a few estimate the norm of A


@pytest.mark.parametrize(("limit", "is_spent"), [(1.66, True), (1.67, False)])
def test_a_cycle_is_spent_when_the_new_column_of_the_inverse_passes_its_limit(limit, is_spent):
    """Nothing is left out and 0.6 of w is new, so the column has length 1 / 0.6."""
    step = SimpleNamespace(c=np.array([0.8, 0.0]), z=np.array([0.8, 0.0]), k=1, scale=1.0)
    rule = Keeping(1, limit)
    rule(step)
    assert rule.is_spent == is_spent
