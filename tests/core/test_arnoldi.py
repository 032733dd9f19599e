import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import ssa_core as ssa
from tests.core.problems import SKETCHED, random_system, relation_error

every_method = pytest.mark.parametrize("method", ssa.METHODS)


@every_method
@settings(max_examples=12)
@given(
    k=st.integers(1, 12),
    m=st.integers(1, 30),
    sketch=st.sampled_from(list(ssa.SKETCHES)),
    is_complex=st.booleans(),
    seed=st.integers(0, 999),
)
def test_the_arnoldi_relation_holds_with_k_coefficients(method, k, m, sketch, is_complex, seed):
    A, b = random_system(150, seed, is_complex)
    S = ssa.make_sketch(sketch, 150, 2 * m + 6, seed)
    basis = ssa.arnoldi(A, b, m, method=method, k=k, sketch=S)
    assert (basis.V.shape, basis.H.shape) == ((150, m + 1), (m + 1, m))
    assert basis.stop is ssa.Stop.MAX_STEPS
    assert relation_error(A, basis) < 1e-15
    assert not np.tril(basis.H, -2).any()
    assert method in ("full", "rgs") or np.count_nonzero(np.triu(basis.H), axis=0).max() <= k
    scaled = S @ basis.V if method in SKETCHED else basis.V
    np.testing.assert_allclose(np.linalg.norm(scaled, axis=0), 1, rtol=1e-12)
    np.testing.assert_allclose(basis.V[:, 0] * (b[0] / basis.V[0, 0]), b)


@pytest.mark.parametrize("is_complex", [False, True])
def test_full_stays_orthonormal_past_convergence(is_complex):
    V = ssa.arnoldi(*random_system(is_complex=is_complex, shift=8), 120, method="full").V
    np.testing.assert_allclose(V.conj().T @ V, np.eye(121), atol=1e-14)


def test_truncated_with_k_2_is_lanczos_on_a_symmetric_matrix():
    A, b = random_system()
    truncated, full = (ssa.arnoldi(A + A.T, b, 15, method=m, k=2) for m in ("truncated", "full"))
    np.testing.assert_allclose(truncated.H, full.H, atol=1e-10)


@pytest.mark.parametrize("method", SKETCHED)
def test_selecting_everything_makes_the_sketches_orthonormal(method):
    S = ssa.make_sketch("srht", 300, 40)
    SV = S @ ssa.arnoldi(*random_system(is_complex=True), 12, method=method, k=12, sketch=S).V
    np.testing.assert_allclose(SV.conj().T @ SV, np.eye(13), atol=1e-9)


def test_long_vectors_are_updated_in_every_piece():
    A, b = random_system(25_001)
    assert relation_error(A, ssa.arnoldi(A, b, 8, k=3)) < 1e-15


@pytest.mark.parametrize(
    "convert",
    [sp.csr_matrix, sp.coo_array, sp.lil_array, aslinearoperator, lambda A: A.toarray().tolist()],
)
def test_every_kind_of_matrix_gives_the_same_basis(convert):
    A, b = random_system(60)
    b = b * (1 + 2j)
    np.testing.assert_allclose(ssa.arnoldi(convert(A), b, 9).H, ssa.arnoldi(A, b, 9).H, atol=1e-10)


def test_an_operator_may_reuse_its_output_and_spoil_its_input():
    A, b = random_system(60)
    output, given = np.empty(60), b.copy()

    def product(x):
        output[:] = A @ x
        x[:] = 0
        return output

    basis = ssa.arnoldi(LinearOperator(A.shape, product, dtype=float), b, 9)
    assert relation_error(A, basis) < 1e-15
    assert np.array_equal(b, given)


@pytest.mark.parametrize("convert", [np.asarray, sp.csr_array, lambda S: S * (1 + 0j)])
def test_any_matrix_can_be_the_sketch(convert):
    A, b = random_system(80)
    S = ssa.make_sketch("gaussian", 80, 30)
    ours = ssa.arnoldi(A, b, 10, sketch=convert(S @ np.eye(80))).H
    np.testing.assert_allclose(ours, ssa.arnoldi(A, b, 10, sketch=S).H, atol=1e-10)


@every_method
def test_watching_a_process_does_not_change_it(method):
    A, b = random_system()
    watched, unwatched = (ssa.ArnoldiProcess(A, b, 30, method=method) for _ in range(2))
    while watched.step():
        assert watched.cond_estimate >= 1
        assert watched.V.shape == (300, watched.steps + 1)
    while unwatched.step():
        pass
    assert np.array_equal(watched.V, ssa.arnoldi(A, b, 30, method=method).V)
    assert watched.cond_estimate == unwatched.cond_estimate


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("method", ["truncated", "pinv", "corr"])
def test_max_cond_stops_at_the_first_vector_past_it(method, is_complex):
    S = ssa.make_sketch("srht", 300, 240)
    A, b = random_system(is_complex=is_complex)
    basis = ssa.arnoldi(A, b, 120, method=method, k=1, sketch=S, max_cond=1e5)
    assert basis.stop is ssa.Stop.MAX_COND
    assert np.linalg.cond(S @ basis.V) > 1e5
    assert np.linalg.cond(S @ basis.V[:, :-1]) < 1.2e5  # the estimate is a close lower bound


A, B = random_system(50)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A": np.ones((50, 49))}, "square"),
        ({"A": np.ones(50)}, "square"),
        ({"A": "matrix.mtx"}, "A must be an array"),
        ({"A": A * np.nan}, "A holds NaN"),
        ({"A": LinearOperator((50, 50), lambda x: 1j * x, dtype=float)}, "declare its dtype"),
        ({"b": B[1:]}, "length 50"),
        ({"b": B * np.inf}, "b holds NaN or infinity"),
        ({"b": 0 * B}, "b is zero"),
        ({"m": 0}, "m must be"),
        ({"m": 2.5}, "m must be"),
        ({"k": 0}, "k must be a whole number of at least 1"),
        ({"k": "auto", "method": "omp"}, "lookahead"),
        ({"s": 10}, "s = 10 must be larger than m = 10"),
        ({"sketch": np.ones((8, 50))}, "s = 8 must be larger"),
        ({"sketch": np.ones((30, 49))}, "needs N = 50"),
        ({"sketch": np.ones((30, 50)), "s": 20}, "leave s out"),
        ({"sketch": np.full((30, 50), np.nan)}, "sketch .* NaN"),
        ({"sketch": 5}, "sketch must be"),
        ({"sketch": "hadamard"}, "Unknown sketch"),
        ({"sketch": "hadamard", "method": "full"}, "Unknown sketch"),
        ({"method": "pnv"}, "Did you mean 'pinv'"),
        ({"max_cond": np.nan}, "max_cond must be"),
    ],
)
@pytest.mark.parametrize("function", [ssa.arnoldi, ssa.trace])
def test_bad_arguments_say_what_to_change(function, changes, message):
    with pytest.raises(ValueError, match=message):
        function(**({"A": A, "b": B, "m": 10} | changes))
