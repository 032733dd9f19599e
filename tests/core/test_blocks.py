"""Several start vectors at once, against dense least squares and single runs."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

import ssa_core as ssa
from ssa_explorer import load_matrix
from tests.core.problems import random_system, relation_error

pytestmark = pytest.mark.filterwarnings("error")
BLOCK_METHODS = [name for name, method in ssa.METHODS.items() if method.supports_blocks]
some_methods = pytest.mark.parametrize("method", ["full", "truncated", "pinv", "omp"])


def columns(n, p):
    return np.column_stack([ssa.random_vector(n, seed) for seed in range(p)])


def distance(V, B):
    return np.linalg.norm(B - V @ np.linalg.lstsq(V, B)[0]) / np.linalg.norm(B)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("method", BLOCK_METHODS)
def test_a_block_basis_spans_the_block_krylov_space(method, is_complex):
    A, B = random_system(is_complex=is_complex)[0], columns(300, 3)
    basis = ssa.arnoldi(A, B, 12, method=method, k=4)
    assert (basis.V.shape, basis.H.shape, basis.steps) == ((300, 15), (15, 12), 12)
    assert relation_error(A, basis) < 1e-15
    assert not np.tril(basis.H, -4).any() and basis.H.diagonal(-3).all()
    if ssa.METHODS[method].uses_k:
        assert np.count_nonzero(np.triu(basis.H, -2), axis=0).max() == 4
    for power in range(5):
        assert distance(basis.V[:, : 3 * power + 3], B) < 1e-10
        B = A @ B


@some_methods
def test_one_column_is_one_vector(method):
    A, b = random_system()
    for function, name in ((ssa.arnoldi, "H"), (ssa.sgmres, "x")):
        plain, column = (function(A, given, 20, method=method) for given in (b, b[:, None]))
        np.testing.assert_array_equal(getattr(column, name), getattr(plain, name), strict=True)


@pytest.mark.parametrize("is_complex", [False, True])
@some_methods
def test_each_column_gets_its_least_sketched_residual(method, is_complex):
    A, B = random_system(is_complex=is_complex)[0], columns(300, 3) * [1, 1e-8, 1e8]
    S = np.eye(300) if method == "full" else ssa.make_sketch("srht", 300, 70) @ np.eye(300)
    options = {"method": method, "k": 6, "sketch": S}
    result = ssa.sgmres(aslinearoperator(A), B, 18, **options)
    V = ssa.arnoldi(A, B, 18, **options).V[:, :18]
    X = V @ np.linalg.lstsq(S @ (A @ V), S @ B)[0]
    np.testing.assert_allclose((result.x - X) / np.linalg.norm(X, axis=0), 0, atol=1e-10)
    np.testing.assert_allclose(result.residual_norm, np.linalg.norm(B - A @ X, axis=0))
    sketched = np.linalg.norm(S @ (B - A @ X), axis=0)
    np.testing.assert_allclose(result.residual_estimates[-1], sketched)
    assert (result.converged, result.stop) == (False, ssa.Stop.MAX_STEPS)


@some_methods
@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
def test_dependent_columns_are_deflated(method, scale):
    A, (u, v) = scale * random_system(shift=8)[0], columns(300, 2).T
    B = np.column_stack([0 * u, u, v, 3 * u - v, A @ u])
    basis = ssa.arnoldi(A, B, 12, method=method, k=15)
    assert "b[:, 0]" in basis.note and "b[:, 3]" in basis.note and "b[:, 4]" not in basis.note
    assert basis.V.shape == (300, 14)  # A u is found again as a product
    assert relation_error(A, basis) < 1e-14
    result = ssa.sgmres(A, B, 80, method=method, k=15)
    assert result.converged
    assert (np.linalg.norm(B - A @ result.x, axis=0) <= 1e-8 * np.linalg.norm(B, axis=0)).all()


@some_methods
@pytest.mark.parametrize(("n", "p", "dimension"), [(400, 2, 8), (5, 2, 5), (3, 6, 3)])
def test_a_block_ends_at_an_invariant_subspace(method, n, p, dimension):
    A, B = sp.diags_array(np.resize([1.0, -2, 3, -1.5], n)), columns(n, p)
    basis = ssa.arnoldi(A, B, 30, method=method, k=3)
    assert (basis.stop, basis.H.shape) == (ssa.Stop.INVARIANT_SUBSPACE, (dimension, dimension))
    np.testing.assert_allclose(A @ ssa.sgmres(A, B, 30, method=method, rtol=0).x, B, atol=1e-10)


def test_a_null_vector_among_the_columns_does_not_spoil_the_others():
    A = sp.diags_array(np.r_[0, np.linspace(1, 2, 299)])
    B = np.column_stack([np.eye(300)[0], A @ np.ones(300)])
    result = ssa.sgmres(A, B, 40, method="full")
    assert not result.converged
    np.testing.assert_allclose(result.residual_norm, [1, 0], atol=1e-10)


def test_what_cannot_be_a_block():
    A, B = random_system()[0], columns(300, 3)
    for options in ({"method": "lookahead"}, {"k": "auto"}):
        with pytest.raises(ValueError, match="cannot take 3 start vectors"):
            ssa.arnoldi(A, B, 9, **options)
    with pytest.raises(ValueError, match=r"larger than m \+ 2 = 11"):
        ssa.arnoldi(A, B, 9, s=11)
    with pytest.raises(ValueError, match="columns of that length"):
        ssa.sgmres(A, B.T, 9)
    with pytest.raises(ValueError, match="b is zero"):
        ssa.arnoldi(A, 0 * B, 9)
    assert ssa.sgmres(A, 0 * B, 9).x.shape == (300, 3)


def test_four_right_hand_sides_share_their_products(shared):
    A = load_matrix(shared / "matrices" / "poisson3Da.mat").A
    B = columns(A.shape[0], 4)
    block = ssa.sgmres(A, B, 600, k=20, sketch="countsketch")
    assert block.converged
    assert block.steps <= 0.8 * sum(ssa.solve(A, b).steps for b in B.T)
