"""`eigs` returns every copy of a value, says when values are in doubt, and takes a shift."""

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

import ssa_core as ssa
from tests.core.hard_cases import judge_eigs
from tests.core.problems import grid_laplacian, second_difference
from tests.core.test_eigs import assert_true_pairs

pytestmark = pytest.mark.filterwarnings("error")


def paths(*sizes):
    """The Laplacian of a graph whose components are paths, and its eigenvalues."""
    A = sp.block_diag([second_difference(n) for n in sizes], format="csr")
    values = np.concatenate([2 - 2 * np.cos(np.pi * np.arange(n) / n) for n in sizes])
    return A - sp.diags_array(A.sum(axis=1)), np.sort(values)


def test_convergence_is_never_false_on_hard_cases():
    # The last ones have copies that show only after a less wanted value has converged.
    verdicts = {seed: judge_eigs(seed) for seed in (*range(40), 367, 1123, 629, 1264)}
    assert {seed: fault for seed, (_, fault) in verdicts.items() if fault} == {}
    assert sum(result.converged and not result.note for result, _ in verdicts.values()) >= 33


@pytest.mark.parametrize("which", ["LM", "SR"])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("side", "dimensions"), [(10, 2), (15, 2), (7, 3)])
def test_a_hermitian_operator_has_orthonormal_copies(side, dimensions, is_complex, which):
    A, exact = grid_laplacian(side, dimensions)
    if is_complex:
        phases = sp.diags_array(np.exp(1j * np.arange(len(exact))))
        A = phases @ A @ phases.conj()
    result = ssa.eigs(aslinearoperator(A), 7, which)
    assert_true_pairs(A, result)
    np.testing.assert_allclose(result.values, np.sort(exact)[:: -1 if which == "LM" else 1][:7])
    np.testing.assert_allclose(result.vectors.conj().T @ result.vectors, np.eye(7), atol=1e-12)


def test_repeated_conjugate_pairs_are_independent():
    radii = np.append(np.linspace(0.1, 1, 120), [2, 2, 2])
    A = sp.kron(sp.diags_array(radii), [[1, -4], [0.25, 1]]).tocsr()
    result = ssa.eigs(A, 6)
    assert_true_pairs(A, result)
    np.testing.assert_allclose(result.values, [2 + 2j, 2 - 2j] * 3)
    assert la.svdvals(result.vectors)[-1] > 0.1


def test_a_copy_that_the_sketch_hides_behind_another_is_found():
    values = np.tile(np.append([5, 4.999], np.random.default_rng(0).uniform(-4.9, 4.9, 108)), 3)
    result = ssa.eigs(sp.diags_array(values), 4, restart=30)
    assert result.converged
    np.testing.assert_allclose(result.values, [5, 5, 5, 4.999])


def test_a_defective_value_near_the_shift_is_not_passed_as_sound():
    result = ssa.eigs(sp.eye_array(300, k=1), 1, sigma=0.5)
    assert result.note


def test_a_start_that_lacks_the_wanted_vector():
    result = ssa.eigs(second_difference(240), 1, v0=np.ones(240))
    assert result.converged and result.values == pytest.approx([2 + 2 * np.cos(np.pi / 241)])


def test_a_start_vector_does_not_make_it_resolve_a_crowd_of_unwanted_values():
    rows = np.random.default_rng(0).integers(0, 2000, 16_000)
    chain = sp.csr_array((np.full(16_000, 1 / 8), (rows, np.repeat(np.arange(2000), 8))))
    result = ssa.eigs(chain, 1, v0=np.ones(2000))
    assert result.converged and result.values == pytest.approx([1]) and result.steps < 250


def test_a_search_that_is_cut_short_is_not_convergence():
    A = sp.diags_array(np.append(np.linspace(0, 1, 300), [5, 9]))
    results = [ssa.eigs(A, 2, maxiter=most) for most in range(20, 60, 2)]
    assert any("cut short" in result.note and not result.converged for result in results)


@pytest.mark.parametrize("options", [{"which": "SR"}, {"sigma": 0}])
def test_zeros_are_found_without_atol_and_it_is_named(options):
    A, exact = paths(70, 71, 72)
    result = ssa.eigs(A, 4, **options)
    assert result.stop is ssa.Stop.STAGNATED and "atol" in result.note and result.steps < 3000
    np.testing.assert_allclose(result.values, exact[:4], atol=1e-12)
    assert_true_pairs(A, ssa.eigs(A, 4, atol=1e-10, **options), atol=1e-10)


@pytest.mark.parametrize("n", [60, 220])
def test_values_that_a_small_residual_does_not_settle_get_a_note(n):
    convection = sp.diags_array([-1.6, 2, -0.4], offsets=[-1, 0, 1], shape=(n, n))
    scales = np.geomspace(1, 1e8, n)
    scaled = scales[:, None] * np.random.default_rng(1).standard_normal((n, n)) / scales
    for A in (convection, scaled):
        result = ssa.eigs(A, 1, rtol=1e-7)
        assert result.converged and "far from normal or badly scaled" in result.note


def test_a_shift_on_the_diagonal_of_a_triangular_matrix_does_not_crash_superlu():
    assert judge_eigs(10328)[1] == ""


def test_a_defective_value_is_named():
    assert "defective" in ssa.eigs([[1, 1], [0, 1]], 2, rtol=1e-6).note


@pytest.mark.parametrize("sigma", [0, 1.0, 4, 3 + 0.01j])  # 4 is an eigenvalue 16 times
def test_sigma_gives_the_nearest_values_first(sigma):
    A, exact = grid_laplacian(16)
    result = ssa.eigs(A, 6, sigma=sigma)
    assert_true_pairs(A, result)
    nearest = np.sort(np.abs(exact - sigma))[:6]
    np.testing.assert_allclose(np.abs(result.values - sigma), nearest, atol=1e-9)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"tol": 1e-6}, TypeError, "rtol"),
        ({"ncv": 20}, TypeError, "restart"),
        ({"M": np.eye(50)}, TypeError, "unexpected keyword argument 'M'"),
        ({"sigma": np.nan}, ValueError, "finite number"),
        ({"sigma": 1, "which": "SR"}, ValueError, "leave which out"),
        ({"sigma": 1, "A": aslinearoperator(np.eye(50))}, ValueError, "entries of A"),
        ({"sigma": 0, "A": sp.eye_array(50, k=1)}, ValueError, "singular"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        ssa.eigs(**{"A": second_difference(50)} | options)
