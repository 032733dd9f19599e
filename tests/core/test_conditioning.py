import numpy as np
import pytest
import scipy.linalg

import ssa_core as ssa
from tests.core.problems import random_system


def one_svd_each(V):
    R = np.linalg.qr(V, mode="r")  # R[:j, :j] has the singular values of V[:, :j]
    return np.array([np.linalg.cond(R[:j, :j]) for j in range(1, len(R) + 1)])


@pytest.mark.parametrize(
    ("method", "is_complex"),
    [("full", False), ("truncated", False), ("truncated", True), ("pinv", True), ("greedy", False)],
)
def test_condition_numbers_equal_those_of_an_svd(method, is_complex):
    V = ssa.arnoldi(*random_system(1100, is_complex=is_complex, shift=1), 100, method=method).V
    expected = one_svd_each(V)
    errors = np.abs(ssa.condition_numbers(V) / expected - 1)
    assert (errors < 1e-8 + 1e-15 * expected).all()


def test_clustered_singular_values():
    # The bidiagonal matrix of ones has the singular values 2 cos(i π / (2 j + 1)).
    j = np.arange(1, 231)
    expected = np.cos(np.pi / (2 * j + 1)) / np.cos(j * np.pi / (2 * j + 1))
    V = np.eye(230) + np.eye(230, k=1)
    np.testing.assert_allclose(ssa.condition_numbers(V), expected, rtol=1e-8)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_values_far_past_the_reach_of_a_gram_matrix(scale):
    Q = np.linalg.qr(np.random.default_rng(0).standard_normal((2500, 50)))[0]
    sigma = np.logspace(0, -14, 50)
    np.testing.assert_allclose(ssa.condition_numbers(Q * sigma * scale), 1 / sigma, rtol=1e-8)


def test_dependent_and_surplus_columns_are_infinite():
    assert ssa.condition_numbers(np.eye(3)[:, [0, 1, 0, 2]]).tolist() == [1, 1, np.inf, np.inf]
    assert ssa.condition_numbers([[1, 2]]).tolist() == [1, np.inf]
    assert ssa.condition_numbers(np.zeros((3, 1))).tolist() == [np.inf]
    assert ssa.condition_numbers(np.zeros((3, 0))).size == 0


def test_singular_values_equal_scipys_and_leave_v_alone():
    V = np.asfortranarray(np.random.default_rng(0).standard_normal((900, 12)))
    given = V.copy()
    np.testing.assert_allclose(ssa.singular_values(V), scipy.linalg.svdvals(given))
    assert np.array_equal(V, given)


def test_basis_size_counts_columns():
    assert ssa.basis_size([1, 10, 1e12, 2e12, 5]) == 3
    assert ssa.basis_size([1, 10], bound=10) == 2
    assert ssa.basis_size([1, np.nan]) == 1


@pytest.mark.parametrize(("V", "message"), [(np.ones(3), "2-D"), ([[np.nan]], "NaN")])
def test_bad_arguments(V, message):
    with pytest.raises(ValueError, match=message):
        ssa.condition_numbers(V)


@pytest.mark.parametrize("growth", [1e4, 1e-4])
def test_later_columns_of_another_scale_leave_the_leading_values_alone(growth):
    V = np.random.default_rng(0).standard_normal((80, 60)) * growth ** np.arange(60.0)
    conditions = ssa.condition_numbers(V)
    np.testing.assert_allclose(conditions[:3], [np.linalg.cond(V[:, :j]) for j in (1, 2, 3)], 1e-6)
    assert (conditions[5:] > 1e16).all()
    assert ssa.condition_numbers(np.diag([1e-200, 1e-200, 1e200])).tolist() == [1, 1, np.inf]


@pytest.mark.parametrize("method", ["full", "truncated", "pinv"])
def test_the_new_share_is_the_distance_from_the_earlier_vectors(method):
    A, b = random_system(is_complex=True)
    options, seen = {"method": method, "k": 2, "s": 200}, []
    trace = ssa.trace(A, b, 50, restart=25, callback=seen.append, **options)
    V = ssa.arnoldi(A, b, 25, **options).V
    distances = [1] + [
        np.linalg.norm(V[:, j] - V[:, :j] @ np.linalg.lstsq(V[:, :j], V[:, j])[0])
        / np.linalg.norm(V[:, j])
        for j in range(1, 25)
    ]
    np.testing.assert_allclose(trace.new_share[:26], [*distances, 1], rtol=1e-8)
    np.testing.assert_allclose(seen[-1].new_share_estimate, trace.new_share, rtol=0.3)
