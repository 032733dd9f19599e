"""`lookahead` and k="auto", against a plain statement of them, exhaustive search and exact SVDs."""

import itertools
from functools import cache

import numpy as np
import pytest
import scipy.sparse as sp

import ssa_core as ssa
from tests.core.plain_lookahead import PlainStep, allowances, forecast
from tests.core.problems import random_system

pytestmark = pytest.mark.filterwarnings("error")
both_fields = pytest.mark.parametrize("dtype", [float, complex])


@cache
def convection(n=30, dtype=float):
    line = sp.diags_array([-1.3, 2.0, -0.7], offsets=[-1, 0, 1], shape=(n, n))
    A = sp.kronsum(line, line).tocsr()
    return A + sp.diags_array(0.3j * np.cos(np.arange(n * n))) if dtype is complex else A


def two_clusters(n=2000):
    """The entries of the recurrence swing from step to step, as they do across a spectral gap."""
    return sp.diags_array(np.r_[np.linspace(0, 1, n // 2), np.linspace(6, 6.3, n // 2)]).tocsr()


def run(A, m, **options):
    return ssa.arnoldi(A, ssa.random_vector(A.shape[0], 0), m, **{"method": "lookahead"} | options)


def unsketched(A, m, **options):
    return run(A, m, sketch=sp.eye_array(A.shape[0]), **options)


def plain_step(A, basis, j):
    """Step j of an unsketched run."""
    V, G = basis.V[:, :j], run(A, j, method="full").H
    return PlainStep(V, A @ V[:, -1], basis.H[:j, : j - 1], G)


def selected(A, basis, j, k):
    V = basis.V[:, :j]
    return ssa.select(V, A @ V[:, -1], method="lookahead", k=k, H=basis.H[:j, : j - 1])


def assert_selects_by_the_plain_rule(A, j, k):
    basis = unsketched(A, j, method="pinv", k=max(k, 5))
    expected_I, expected_h, _ = plain_step(A, basis, j).choose(k)
    I, h = selected(A, basis, j, k)
    assert I.tolist() == sorted(expected_I)
    np.testing.assert_allclose(h, expected_h[np.argsort(expected_I)], rtol=1e-6)


@both_fields
@pytest.mark.parametrize(("j", "k"), [(2, 1), (3, 2), (14, 3), (14, 11), (20, 5), (40, 2), (60, 4)])
def test_it_selects_by_the_plain_rule(dtype, j, k):
    assert_selects_by_the_plain_rule(convection(20, dtype), j, k)


@both_fields
def test_it_does_so_far_from_a_three_term_recurrence(dtype):
    A, _ = random_system(100, is_complex=dtype is complex, shift=1)
    assert_selects_by_the_plain_rule(A, 20, 3)


@pytest.mark.parametrize("j", [20, 25, 39])
def test_it_does_so_on_a_swinging_recurrence(j):
    assert_selects_by_the_plain_rule(two_clusters(400), j, 3)


def test_the_forecast_of_that_rule_follows_the_swing():
    G, errors, errors_of_the_mean = run(two_clusters(), 43, method="full").H, [], []
    for j in range(20, 40):
        future, coming = forecast(G[: j + 1, :j]), G.diagonal()[j : j + 3]
        errors.append(future.sigma - coming)
        errors_of_the_mean.append(G.diagonal()[j - 4 : j].mean() - coming)
        assert future.beta[0] == pytest.approx(G[j - 1, j])
    ratio = np.linalg.norm(errors) / np.linalg.norm(errors_of_the_mean)
    assert ratio < 0.2


def careless_rule(seed):
    """Its basis vectors are so alike that a greedy choice among them is not always the best."""
    random = np.random.default_rng(seed)
    return lambda step: (range(len(step.c)), step.c + 3 * random.standard_normal(len(step.c)))


@both_fields
def test_the_choice_is_close_to_exhaustive_search(dtype):
    j, excess = 10, []
    for seed in range(10):
        A, _ = random_system(40, seed, dtype is complex, shift=1)
        basis = unsketched(A, j, method=careless_rule(seed))
        _, _, cost = plain_step(A, basis, j).choose(4)
        I, h = selected(A, basis, j, 4)
        assert I[-1] == j - 1 and len(set(I)) == 4
        np.testing.assert_allclose(h, cost.coefficients(I), rtol=1e-7)
        costs = {rest: cost([j - 1, *rest]) for rest in itertools.combinations(range(j - 1), 3)}
        neighbours = [costs[rest] for rest in costs if len(set(rest) & set(I)) == 2]
        assert min(neighbours) >= 0.999 * cost(I)
        excess.append(cost(I) / min(costs.values()))
    assert np.mean(np.isclose(excess, 1)) >= 0.8


@both_fields
def test_auto_buys_exactly_the_indices_that_are_worth_their_price(dtype):
    A, _ = random_system(100, is_complex=dtype is complex, shift=1)
    m, budget = 14, 300
    basis = unsketched(A, m, k="auto", max_cond=budget)
    for j in range(3, m + 1):
        expected = plain_step(A, basis, j).spend(allowances(m, budget)[j - 1])
        np.testing.assert_allclose(basis.H[:j, j - 1], expected, rtol=1e-6)
    counts = np.count_nonzero(np.triu(basis.H), axis=0)
    assert len({count for j, count in enumerate(counts, start=1) if 2 < count < j}) > 1


@both_fields
@pytest.mark.parametrize("k", [1, 2, 5, 40])
def test_k_updates_give_an_arnoldi_relation(dtype, k):
    A = convection(dtype=dtype)
    basis = run(A, 45, k=k)
    assert list(np.count_nonzero(np.triu(basis.H), axis=0)) == [min(j, k) for j in range(1, 46)]
    np.testing.assert_allclose(A @ basis.V[:, :-1], basis.V @ basis.H, atol=1e-11)


@cache
def unmoved(m, k):
    return run(convection(), m, k=k, max_cond=1e8)


@pytest.mark.parametrize("k", [2, 5, "auto"])
@pytest.mark.parametrize(
    ("factor", "shift"),
    [(1, 7.5), (1, -2), (1, 3 - 40j), (-1, 0), (1e100, 0), (1e-100, 1e-99), (2 - 1j, 1j)],
)
def test_shifting_and_scaling_change_no_choice(k, factor, shift):
    A, m = convection(), 40
    plain = unmoved(m, k)
    moved = run(factor * A + shift * sp.eye_array(900), m, k=k, max_cond=1e8)
    assert plain.steps == moved.steps == m
    assert np.array_equal(plain.H != 0, moved.H != 0)
    phases = (factor / abs(factor)) ** np.arange(m + 1)
    np.testing.assert_allclose(moved.V, plain.V * phases, atol=1e-7)


def test_a_choice_depends_on_the_basis_alone():
    A = convection()
    basis = unsketched(A, 55, k=4)
    for j in (1, 4, 5, 30, 55):
        I, h = selected(A, basis, j, 4)
        np.testing.assert_allclose(h, basis.H[I, j - 1], rtol=1e-6)


def gain_over_pinv(A, k):
    theirs, ours = (
        ssa.basis_size(ssa.condition_numbers(run(A, 300, method=one, k=k, max_cond=1e13).V))
        for one in ("pinv", "lookahead")
    )
    return ours / theirs


@pytest.mark.parametrize("A", [convection(50), two_clusters(800)])
@pytest.mark.parametrize("k", [2, 5])
def test_the_basis_is_larger_than_that_of_pinv(A, k):
    assert gain_over_pinv(A, k) > 1


@cache
def hard_matrices():
    rng, n = np.random.default_rng(0), 200
    noise = sp.random_array((n, n), density=0.02, random_state=rng)
    return {
        "graded": sp.diags_array(np.logspace(0, 12, n)) + noise,
        "outliers": sp.diags_array(np.r_[np.linspace(1, 2, n - 6), 10.0 ** np.arange(2, 8)]),
        "singular": sp.diags_array(np.r_[np.zeros(50), np.logspace(-4, 0, n - 50)]),
        "complex": sp.diags_array(np.exp(np.linspace(0, 6 + 20j, n))) + noise,
        "grcar": sp.diags_array([-1.0, 1, 1, 1, 1], offsets=range(-1, 4), shape=(n, n)),
    }


@pytest.mark.parametrize("name", hard_matrices())
@pytest.mark.parametrize("budget", [1e3, 1e6, 1e12])
def test_auto_reaches_m_within_the_budget(name, budget):
    basis = run(hard_matrices()[name], 50, k="auto", max_cond=budget)
    assert basis.steps == 50
    assert np.linalg.cond(basis.V) <= budget


def test_a_larger_budget_costs_fewer_updates():
    updates = [
        np.count_nonzero(np.triu(run(convection(), 100, k="auto", max_cond=budget).H))
        for budget in (10, 1e5, 1e12)
    ]
    assert 100 * 101 // 2 == updates[0] > 4 * updates[1] > 4 * updates[2]


def shares_of_the_allowances(A, m, budget):
    """‖(d, R d)‖ / ρ at each step, over its allowance."""
    V = unsketched(A, m, k="auto", max_cond=budget).V
    inverse = np.linalg.inv(np.linalg.qr(V, mode="r"))
    # A new column of R⁻¹ has the squared norm 1 + ‖(d, R d)‖² / ρ².
    squares = np.linalg.norm(inverse[:, 1:], axis=0) ** 2 - 1
    return np.sqrt(abs(squares)) / allowances(m, budget)


@pytest.mark.parametrize(("m", "budget"), [(10, 100), (60, 1e5), (150, 1e8)])
def test_the_allowances_hold_and_are_spent(m, budget):
    shares = shares_of_the_allowances(random_system(200, shift=1)[0], m, budget)
    assert shares.max() <= 1
    # An index is bought if it saves 0.02 of the squared allowance, so about √0.02 is left.
    assert np.median(shares[m // 2 :]) > 0.1


@pytest.mark.parametrize("name", hard_matrices())
def test_the_allowances_hold_on_hard_matrices(name):
    shares = shares_of_the_allowances(hard_matrices()[name], 30, 1e4)
    assert shares.max() <= 1


def test_a_budget_past_working_precision_counts_as_that():
    A = hard_matrices()["outliers"]
    huge, largest, smaller = (
        run(A, 30, k="auto", max_cond=budget).H for budget in (1e300, 2.0**52, 2.0**48)
    )
    assert np.array_equal(huge, largest)
    assert not np.array_equal(huge, smaller)


@pytest.mark.parametrize("name", hard_matrices())
@pytest.mark.parametrize(("k", "factor"), [(1, 1), (2, 1e100), (5, 1e-100)])
def test_a_basis_past_working_precision_stays_finite(name, k, factor):
    A = hard_matrices()[name].tocsr() * factor
    basis = run(A, 90, k=k)
    assert basis.stop in (ssa.Stop.MAX_STEPS, ssa.Stop.INVARIANT_SUBSPACE)
    if name != "grcar":  # its basis fails only at k = 1
        assert np.linalg.cond(basis.V) > 1e14
    errors = np.abs(A @ basis.V[:, : basis.steps] - basis.V @ basis.H).max(axis=0)
    assert (errors <= 1e-13 * (np.abs(basis.H).sum(axis=0) + abs(A).max())).all()


@pytest.mark.parametrize("k", [1, 2, 3, "auto"])
@pytest.mark.parametrize(
    ("A", "dimension"),
    [
        *((np.diag(np.arange(1.0, n + 1)), n) for n in (1, 2, 3, 6)),
        (np.zeros((5, 5)), 1),
        (np.eye(7, k=-1), 7),
        (np.roll(np.eye(9), 1, axis=0), 9),
        (np.diag(np.tile([0.0, 1, 2, 3j, 5], 60)), 5),
    ],
)
def test_an_invariant_subspace_ends_the_run(A, dimension, k):
    basis = run(A, 20, k=k)
    assert (basis.stop, basis.steps) == (ssa.Stop.INVARIANT_SUBSPACE, dimension)
    np.testing.assert_allclose(A @ basis.V, basis.V @ basis.H, atol=1e-10)
