import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.linalg import LinearOperator, gmres

import ssa_core as ssa
from ssa_core import Stop
from ssa_explorer import load_matrix
from tests.core.problems import ill_conditioning_system, random_system

every_method = pytest.mark.parametrize("method", ssa.METHODS)


@settings(max_examples=25)
@given(m=st.integers(1, 30), is_complex=st.booleans(), seed=st.integers(0, 999))
def test_full_is_scipys_gmres(m, is_complex, seed):
    A, b = random_system(120, seed, is_complex)
    expected, _ = gmres(A, b, rtol=0, restart=m, maxiter=1)
    np.testing.assert_allclose(ssa.sgmres(A, b, m, method="full", rtol=0).x, expected, atol=1e-10)


@pytest.mark.parametrize("method", [name for name in ssa.METHODS if name != "full"])
@pytest.mark.parametrize("is_complex", [False, True])
def test_it_minimises_the_sketched_residual_over_the_krylov_space(method, is_complex):
    A, b = random_system(is_complex=is_complex)
    S = ssa.make_sketch("sparse-sign", 300, 40)
    Q = ssa.arnoldi(A, b, 10, method="full").V[:, :10]
    expected = Q @ scipy.linalg.lstsq(S @ (A @ Q), S @ b)[0]
    result = ssa.sgmres(A, b, 10, method=method, k=3, sketch=S, rtol=0)
    np.testing.assert_allclose(result.x, expected, atol=1e-8)
    assert result.residual_estimates[-1] == pytest.approx(np.linalg.norm(S @ (b - A @ expected)))
    assert result.residual_norm == pytest.approx(np.linalg.norm(b - A @ expected))


@every_method
def test_it_stops_soon_after_the_true_residual_meets_the_tolerance(method):
    A, b = random_system(shift=5)
    result = ssa.sgmres(A, b, 60, method=method, rtol=1e-6)
    assert (result.converged, result.stop) == (True, Stop.CONVERGED)
    assert np.linalg.norm(b - A @ result.x) <= 1e-6 * np.linalg.norm(b)
    first = np.flatnonzero(ssa.trace(A, b, 60, method=method).residual <= 1e-6)[0] + 1
    assert first <= result.steps <= first + 1
    assert ssa.trace(A, b, 60, method=method, rtol=1e-6).steps == result.steps


def test_it_stops_on_the_condition_bound():
    result = ssa.sgmres(*ill_conditioning_system(), 100, method="truncated", k=1, max_cond=1e3)
    assert (result.converged, result.stop) == (False, Stop.MAX_COND)


def test_a_zero_right_hand_side():
    result = ssa.sgmres(np.eye(3), np.zeros(3), 2)
    assert result.converged
    assert not result.x.any()


@pytest.mark.parametrize("method", ["full", "truncated", "omp"])
@pytest.mark.parametrize("is_complex", [False, True])
def test_a_trace_equals_separate_runs(method, is_complex):
    A, b = random_system(is_complex=is_complex)
    options = {"method": method, "k": 3, "s": 70}
    trace, basis = ssa.trace(A, b, 33, **options), ssa.arnoldi(A, b, 33, **options)
    assert np.array_equal(trace.H, basis.H)
    assert trace.updates.tolist() == [j if method == "full" else min(j, 3) for j in range(1, 34)]
    for j in (1, 2, 17, 33):
        x = ssa.sgmres(A, b, j, rtol=0, **options).x
        assert trace.residual[j - 1] == pytest.approx(np.linalg.norm(b - A @ x) / np.linalg.norm(b))
        assert trace.cond[j - 1] == pytest.approx(np.linalg.cond(basis.V[:, :j]))
        np.testing.assert_allclose(trace.singular_values(j), scipy.linalg.svdvals(basis.V[:, :j]))


@pytest.mark.parametrize("method", ["full", "truncated", "corr", "pinv"])
@pytest.mark.parametrize("precision", [np.complex128, np.complex64])
def test_every_residual_of_a_trace_is_the_true_one(method, precision):
    """Through convergence and a singular basis, and with an operator that is not quite linear."""
    matrix, b = load_matrix("gallery/helmholtz:20").A, ssa.random_vector(400)
    A = LinearOperator(matrix.shape, lambda x: matrix @ x.astype(precision), dtype=complex)
    options = {"method": method, "s": 200}
    trace = ssa.trace(A, b, 100, **options)
    assert trace.residual[9] > 1e-3  # so that some step is compared closely
    if method in ("truncated", "corr") and precision is np.complex128:
        assert trace.cond[-1] > 1e15
    for j in (10, 25, 50, 75, 100):
        result = ssa.sgmres(A, b, j, rtol=0, max_cond=np.inf, **options)
        ours, theirs = trace.residual[j - 1], result.residual_norm / np.linalg.norm(b)
        if trace.cond[j - 1] < 1e8 and theirs > 1e-3:
            assert ours == pytest.approx(theirs, rel=1e-6)
        assert 0.5 < ours / theirs < 2  # beyond that, rounding decides x itself


def test_a_trace_ends_with_the_first_basis_past_max_cond():
    trace = ssa.trace(*random_system(), 100, method="truncated", k=1, max_cond=1e3)
    assert trace.stop is Stop.MAX_COND
    assert trace.cond_estimate[-2] <= 1e3 < trace.cond_estimate[-1]


def test_the_callback_sees_each_step_and_changes_nothing():
    A, b = random_system()
    sizes = []
    watched = ssa.trace(A, b, 20, callback=lambda now: sizes.append(len(now.singular_values())))
    assert sizes == list(range(1, 21))
    assert np.array_equal(watched.residual, ssa.trace(A, b, 20).residual)


def test_restarts_with_a_right_preconditioner_equal_scipys():
    A, b = random_system()
    M = sp.diags_array(np.linspace(1, 3, 300))
    trace = ssa.trace(A, b, 25, method="full", M=M, restart=8)
    assert (trace.restarts.tolist(), trace.steps) == ([8, 16, 24], 25)
    x = M @ gmres(A @ M, b, rtol=0, restart=8, maxiter=3)[0]
    assert trace.residual[23] == pytest.approx(np.linalg.norm(b - A @ x) / np.linalg.norm(b))
    assert [len(trace.singular_values(j)) for j in (8, 9, 25)] == [8, 1, 1]


def test_a_cycle_restarts_before_its_basis_fails():
    A, b = ill_conditioning_system()
    trace = ssa.trace(A, b, 200, method="truncated", k=1, restart=200)
    assert trace.restarts.size
    assert trace.cond.max() < 1e15
    assert (trace.cond[trace.restarts] == 1).all()
