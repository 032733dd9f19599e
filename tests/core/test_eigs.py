"""`eigs` against dense eigenvalues, closed forms and ARPACK."""

import itertools
import tracemalloc
from functools import cache

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
import scipy.sparse.linalg as sla

import ssa_core as ssa
from ssa_explorer import load_matrix
from tests.core.problems import cyclic_shift, random_system

pytestmark = pytest.mark.filterwarnings("error")

N = 240  # up to 200, the basis is the whole space


@cache
def problem(n, is_complex):
    A, _ = random_system(n, is_complex=is_complex, shift=5)
    return A, la.eigvals(A.toarray())


def assert_true_pairs(A, result, rtol=1e-8, atol=0):
    X, values = result.vectors, result.values
    residuals = la.norm(A @ X - X * values, axis=0)
    assert result.converged and result.stop is ssa.Stop.CONVERGED and not result.note
    np.testing.assert_allclose(la.norm(X, axis=0), 1)
    np.testing.assert_allclose(result.residual_norms, residuals, 1e-3, 1e-14 * abs(A).max())
    assert (residuals <= np.maximum(rtol * np.abs(values), atol)).all()
    assert la.svdvals(X)[-1] > 1e-6  # no pair is there twice


CASES = list(itertools.product(["LM", "SM", "LR", "SR", "LI", "SI"], [30, N], [False, True]))
CASES.remove(("SI", N, False))  # every real value is wanted, stray or not


@pytest.mark.parametrize(("which", "n", "is_complex"), CASES)
def test_it_finds_the_wanted_values(which, n, is_complex):
    A, exact = problem(n, is_complex)
    result = ssa.eigs(sla.aslinearoperator(A), 3, which, maxiter=1000)
    assert_true_pairs(A, result)
    imaginary = np.imag if is_complex else lambda z: np.abs(z.imag)
    part = {"M": np.abs, "R": np.real, "I": imaginary}[which[1]]
    sign = -1 if which[0] == "L" else 1
    assert len(result.values) >= 3
    best = np.sort(sign * part(exact))[: len(result.values)]
    np.testing.assert_allclose(sign * part(result.values), best, atol=1e-6)


@pytest.mark.parametrize("which", ["SM", "SI"])
def test_values_inside_the_spectrum_come_with_advice(which):
    A, _ = random_system(N, shift=0)
    result = ssa.eigs(A, 3, which, maxiter=20)
    assert not result.converged
    assert "inside the spectrum" in result.note


@pytest.mark.parametrize("nev", [1, 2, 3, 4, 5])
def test_conjugate_pairs_stay_whole(nev):
    turns = [r * np.array([[1, -1], [1, 1]]) for r in np.geomspace(1e-3, 1, N // 2)]
    A = sp.block_diag(list(map(sp.coo_array, turns))).tocsr()
    result = ssa.eigs(A, nev)
    assert_true_pairs(A, result)
    assert len(result.values) == nev + nev % 2
    assert np.array_equal(result.values[::2], result.values[1::2].conj())
    assert result.values[0] == pytest.approx(1 + 1j)


@pytest.mark.parametrize(("rtol", "restart"), [(1e-4, None), (1e-8, 25), (1e-11, None)])
def test_many_restarts_agree_with_arpack(rtol, restart):
    A = load_matrix("gallery/convdiff2d:22").A
    result = ssa.eigs(A, 5, "SR", rtol=rtol, restart=restart)
    assert_true_pairs(A, result, rtol)
    theirs = sla.eigs(A.tocsc(), 20, sigma=0, v0=np.ones(22**2), return_eigenvectors=False)
    np.testing.assert_allclose(result.values.real[:5], np.sort(theirs.real)[:5], 100 * rtol)


def test_a_matrix_that_ruins_a_truncated_basis_gives_no_false_value():
    values = np.append(np.linspace(0, 1, N), [2, 5, 1e2, 1e4, 1e6])
    A = sp.diags_array([values, np.full(N + 4, 0.001)], offsets=[0, 1]).tocsr()
    result = ssa.eigs(A, 7, k=1)
    assert_true_pairs(A, result)
    np.testing.assert_allclose(result.values, values[:-8:-1], 1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_a_small_k_costs_few_more_products(seed):
    """At k = 1 this basis would fail within one cycle, and the run would have to begin again."""
    A = sp.diags_array(np.geomspace(1, 1e4, 400)).tocsr()
    sparing, thorough = (ssa.eigs(A, 6, k=k, seed=seed) for k in (1, 100))
    assert_true_pairs(A, sparing)
    assert_true_pairs(A, thorough)
    assert sparing.steps < 1.4 * thorough.steps


def test_an_inexact_operator_cannot_fake_convergence():
    A, _ = problem(N, False)
    result = ssa.eigs(lambda x: (A @ x).astype(np.float32), 2, v0=np.ones(N), rtol=1e-11)
    assert result.stop is ssa.Stop.STAGNATED and not result.converged and "rtol" in result.note


@pytest.mark.parametrize("distinct", [1, 3])
def test_invariant_subspaces_are_left_behind(distinct):
    A = sp.diags_array(1.0 + np.arange(N) % distinct).tocsr()
    result = ssa.eigs(A, 4)
    assert_true_pairs(A, result)
    np.testing.assert_allclose(result.values, [distinct] * 4)


@pytest.mark.parametrize("n", [10, N])
def test_an_unwanted_eigenvector_as_the_start(n):
    A = sp.diags_array(np.arange(1.0, n + 1)).tocsr()
    result = ssa.eigs(A, 1, v0=np.eye(n)[0])
    assert_true_pairs(A, result)
    assert result.values == pytest.approx([n])


def test_a_zero_eigenvalue_needs_atol():
    A = sp.diags_array(np.append(0, np.linspace(1, 2, N))).tocsr()
    assert "atol" in ssa.eigs(A, 1, "SR").note
    assert_true_pairs(A, ssa.eigs(A, 1, "SR", atol=1e-9), atol=1e-9)
    assert ssa.eigs(0 * A, 2).values.tolist() == [0, 0]


def test_all_values_of_a_small_matrix():
    result = ssa.eigs(cyclic_shift(5), 5, "LR")
    np.testing.assert_allclose(result.values, np.exp(0.4j * np.pi * np.array([0, 1, -1, 2, -2])))
    assert ssa.eigs([[3]], 1).values.tolist() == [3]


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_the_scale_does_not_matter(scale):
    A, _ = problem(N, False)
    result = ssa.eigs(scale * A, 2)
    assert result.converged
    np.testing.assert_allclose(result.values / scale, ssa.eigs(A, 2).values, 1e-7)


def test_failure_is_reported_and_products_are_counted():
    A, calls = load_matrix("gallery/laplacian:30").A, []
    counted = sla.LinearOperator(A.shape, lambda x: calls.append(1) or A @ x, dtype=float)
    for maxiter in (1, 70):
        calls.clear()
        result = ssa.eigs(counted, maxiter=maxiter)
        assert result.stop is ssa.Stop.MAX_STEPS and not result.converged
        assert maxiter < result.steps == len(calls) <= maxiter + 7
    broken = ssa.eigs(lambda x: x * np.nan, 1, v0=np.ones(N))
    assert broken.stop is ssa.Stop.NOT_FINITE and broken.vectors.shape == (N, 0)


def test_a_sketch_that_loses_sparse_vectors_does_no_harm():
    A = sp.diags_array([np.ones(N - 1), 30 / np.arange(1, N + 1)], offsets=[-1, 0]).tocsr()
    for seed in range(3):
        result = ssa.eigs(A, 2, v0=np.eye(N)[0], seed=seed)
        assert_true_pairs(A, result)
        np.testing.assert_allclose(result.values, [30, 15], 1e-7)


def test_the_memory_bound_holds():
    n, bound = 30_000, 70 * 8 * 30_000
    turns = sp.diags_array(np.arange(1.0, n / 2 + 1) ** -0.05)
    A = sp.kron(turns, [[1, -1], [1, 1]]).tocsr()
    ssa.eigs(A, 1, maxiter=20)  # compiled kernels load on first use
    tracemalloc.start()
    result = ssa.eigs(A, 4, max_memory=bound)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_true_pairs(A, result)
    assert peak < bound


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nev": 0}, "nev must be"),
        ({"nev": 31}, "only 30 eigenvalues"),
        ({"which": "lm"}, "Unknown which"),
        ({"v0": np.ones(3)}, "v0 must be a vector of length 30"),
        ({"v0": np.zeros(30)}, "v0 is zero"),
        ({"restart": 7}, "restart must be a whole number of at least 9"),
        ({"max_memory": 10}, "max_memory must be at least"),
        ({"A": np.ones((2, 3))}, "square"),
        ({"A": lambda x: x}, "pass v0"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        ssa.eigs(**{"A": problem(30, False)[0]} | options)


def test_scipys_k_is_not_mistaken_for_ours():
    with pytest.raises(ValueError, match="pass nev=10"):
        ssa.eigs(np.eye(30), k=10)
    assert len(ssa.eigs(np.diag(np.arange(30.0)), 2, k=10).values) == 2


def test_a_complex_start_leaves_a_real_problem_real():
    A = np.kron(np.diag(np.arange(1.0, 21)), [[0, 1], [-1, 0]])
    result = ssa.eigs(A, 2, "SI", v0=np.arange(1, 41) * (1 - 1j))
    np.testing.assert_allclose(np.sort(result.values.imag), [-1, 1])
