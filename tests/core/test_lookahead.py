"""`lookahead` and k="auto", against exhaustive search, dense formulas and exact SVDs."""

import itertools

import numpy as np
import pytest
import scipy.sparse as sp

import ssa_core as ssa
from ssa_core._dense.subset import sparse_fit
from ssa_core._dense.updated_qr import UpdatedQR
from ssa_core._rules.lookahead.forecast import central_diagonals, forecast
from ssa_core._rules.lookahead.outlook import Outlook
from ssa_core._rules.lookahead.rule import allowance, lookahead
from ssa_core._rules.selection import Selection

pytestmark = pytest.mark.filterwarnings("error")
both_fields = pytest.mark.parametrize("dtype", [float, complex])


def draw(rng, dtype, *shape):
    values = rng.standard_normal(shape)
    return values + 1j * rng.standard_normal(shape) if dtype is complex else values


def convection(n=30, dtype=float):
    line = sp.diags_array([-1.3, 2.0, -0.7], offsets=[-1, 0, 1], shape=(n, n))
    A = sp.kronsum(line, line).tocsr()
    return A + sp.diags_array(0.3j * np.cos(np.arange(n * n))) if dtype is complex else A


def two_clusters(n=2000):
    """The entries of the recurrence swing from step to step, as they do across a spectral gap."""
    return sp.diags_array(np.r_[np.linspace(0, 1, n // 2), np.linspace(6, 6.3, n // 2)]).tocsr()


def run(A, m, **options):
    return ssa.arnoldi(A, ssa.random_vector(A.shape[0], 0), m, **{"method": "lookahead"} | options)


def step_on(A, V, H, k):
    """The step that follows the basis V, with the identity as the sketch."""
    qr = UpdatedQR(*V.shape, V.dtype)
    for column in V.T:
        qr.append(*qr.split(column), 1.0)
    w = A @ V[:, -1]
    scale = np.linalg.norm(w)
    return Selection(qr, w / scale, scale, H, k)


def step_after(A, j, k, method="pinv"):
    basis = run(A, j - 1, method=method, k=k, sketch=sp.eye_array(A.shape[0]))
    return step_on(A, basis.V, basis.H, k)


def misfit(M, target, columns):
    h = np.linalg.lstsq(M[:, columns], target)[0]
    return np.linalg.norm(target - M[:, columns] @ h) ** 2, h


def gram_of(M, target):
    both = np.column_stack([M, target])
    return both.conj().T @ both


@both_fields
@pytest.mark.parametrize("j", [2, 3, 20, 60])
def test_the_diagonals_are_those_of_full_arnoldi(dtype, j):
    A = convection(dtype=dtype)
    step = step_after(A, j, 10)
    G = run(A, j, method="full").H / step.scale
    for offset, found in zip((1, 0, -1), central_diagonals(step), strict=True):
        assert len(found) >= min(j, 40) - 1
        np.testing.assert_allclose(found, G.diagonal(offset)[-len(found) :], atol=1e-9)


def test_the_forecast_follows_a_swinging_recurrence():
    A, errors, errors_of_the_mean = two_clusters(), [], []
    G = run(A, 43, method="full").H
    for j in range(20, 40):
        step = step_after(A, j, 5)
        future, coming = forecast(step, 3), G.diagonal()[j : j + 3]
        errors.append(future.shifts * step.scale - coming)
        errors_of_the_mean.append(G.diagonal()[j - 4 : j].mean() - coming)
        assert future.couplings[0] * step.scale == pytest.approx(G[j - 1, j])
    ratio = np.linalg.norm(errors) / np.linalg.norm(errors_of_the_mean)
    assert ratio < 0.2


@both_fields
@pytest.mark.parametrize("horizon", [1, 3])
def test_the_outlook_is_the_linearised_literal_cost(dtype, horizon):
    j, rng = 14, np.random.default_rng(1)
    step = step_after(convection(dtype=dtype), j, 3)
    future = forecast(step, 3)
    I, shortlist = np.array([13, 12, 4]), np.array([13, 12, 9, 7, 4, 0])
    weights = np.cumprod([1, *(1 + 3 * future.doubts[1:]) ** -0.5])

    def residuals(h, corrections):
        H = np.column_stack([step.H / step.scale, h])
        before, y = -step.rho * np.linalg.inv(step.R)[:, -1], step.c - h
        parts, used = [step.R @ y, np.sqrt(1 + future.doubts[0]) * y], []
        for t in range(horizon):
            after = H @ y - future.shifts[t] * y - future.couplings[t] * before
            after /= future.spreads[t]
            u = after / 2 * (np.abs(after) >= np.sort(np.abs(after))[-2])
            used.append(u if corrections is None else corrections[t])
            before, y = y, after - used[t]
            parts += [weights[t] * y, weights[t] * used[t]]
        return np.concatenate(parts), np.array(used)

    h = np.zeros(j, dtype)
    h[I] = step.c[I] + 0.1 * draw(rng, dtype, 3)
    value, u = residuals(h, None)
    axes, tiny = np.eye(j), 1e-5
    moves = [(0, np.outer(np.eye(horizon)[t], axes[i])) for t, i in np.argwhere(u)]
    moves += [(axes[i], 0) for i in shortlist]
    slopes = np.column_stack([
        residuals(h - tiny * dh, u - tiny * du)[0] - residuals(h + tiny * dh, u + tiny * du)[0]
        for dh, du in moves
    ]) / (2 * tiny)  # fmt: skip
    free = 2 * horizon
    target = value + slopes[:, free + 1 :] @ h[shortlist[1:]]

    def without_corrections(K):  # their order is arbitrary
        return K[free:, free:] - K[free:, :free] @ np.linalg.solve(K[:free, :free], K[:free, free:])

    np.testing.assert_allclose(
        without_corrections(Outlook(step).gram(I, h[I], shortlist, horizon)),
        without_corrections(gram_of(slopes, target)),
        rtol=1e-6, atol=1e-6,
    )  # fmt: skip


@both_fields
def test_the_fit_is_close_to_exhaustive_search(dtype):
    excess = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        M = (draw(rng, dtype, 14, 12) + draw(rng, dtype, 14, 1)) * 10 ** rng.uniform(-3, 3, 12)
        target = draw(rng, dtype, 14)
        I, h = sparse_fit(gram_of(M, target), 2, 4)
        assert I[0] == 0 and len(set(I)) == 4
        found, coefficients = misfit(M, target, [0, 1, *I + 2])
        np.testing.assert_allclose(h, coefficients[2:], rtol=1e-7)
        costs = {
            rest: misfit(M, target, [0, 1, 2, *rest])[0]
            for rest in itertools.combinations(range(3, 12), 3)
        }
        neighbours = [cost for rest, cost in costs.items() if len(set(rest) & set(I + 2)) == 2]
        assert min(neighbours) >= 0.999 * found
        excess.append(found / min(costs.values()))
    assert np.mean(np.isclose(excess, 1)) >= 0.8


def test_a_price_buys_exactly_the_columns_that_are_worth_it():
    target = np.array([0.0, 5, 0.5, -3, 1.1, 0.9])
    I, h = sparse_fit(gram_of(np.diag([1.0, 2, 3, 4, 5, 6]), target), 0, 2, price=1.0)
    assert list(I) == [0, 1, 3, 4]
    np.testing.assert_allclose(h, [0, 2.5, -0.75, 0.22], atol=1e-10)


@both_fields
@pytest.mark.parametrize("k", [1, 2, 5, 40])
def test_k_updates_give_an_arnoldi_relation(dtype, k):
    A = convection(dtype=dtype)
    basis = run(A, 45, k=k)
    assert list(np.count_nonzero(np.triu(basis.H), axis=0)) == [min(j, k) for j in range(1, 46)]
    np.testing.assert_allclose(A @ basis.V[:, :-1], basis.V @ basis.H, atol=1e-11)


@pytest.mark.parametrize("k", [2, 5, "auto"])
@pytest.mark.parametrize(
    ("factor", "shift"),
    [(1, 7.5), (1, -2), (1, 3 - 40j), (-1, 0), (1e100, 0), (1e-100, 1e-99), (2 - 1j, 1j)],
)
def test_shifting_and_scaling_change_no_choice(k, factor, shift):
    A, m = convection(), 40
    plain = run(A, m, k=k, max_cond=1e8)
    moved = run(factor * A + shift * sp.eye_array(900), m, k=k, max_cond=1e8)
    assert plain.steps == moved.steps == m
    assert np.array_equal(plain.H != 0, moved.H != 0)
    phases = (factor / abs(factor)) ** np.arange(m + 1)
    np.testing.assert_allclose(moved.V, plain.V * phases, atol=1e-7)


def test_a_choice_depends_on_the_basis_alone():
    A = convection()
    basis = run(A, 55, k=4, sketch=sp.eye_array(900))
    for j in (1, 4, 5, 30, 55):
        step = step_on(A, basis.V[:, :j], basis.H[:j, : j - 1], 4 if j > 4 else j)
        I, h = lookahead(step)
        np.testing.assert_allclose(h * step.scale, basis.H[I, j - 1], rtol=1e-6)


def gain_over_pinv(A, k):
    theirs, ours = (
        ssa.basis_size(ssa.condition_numbers(run(A, 300, method=one, k=k, max_cond=1e13).V))
        for one in ("pinv", "lookahead")
    )
    return ours / theirs


@pytest.mark.parametrize("A", [convection(50), two_clusters()])
@pytest.mark.parametrize("k", [2, 5])
def test_the_basis_is_larger_than_that_of_pinv(A, k):
    assert gain_over_pinv(A, k) > 1


def hard_matrices():
    rng, n = np.random.default_rng(0), 400
    noise = sp.random_array((n, n), density=0.01, random_state=rng)
    return {
        "graded": sp.diags_array(np.logspace(0, 12, n)) + noise,
        "outliers": sp.diags_array(np.r_[np.linspace(1, 2, n - 6), 10.0 ** np.arange(2, 8)]),
        "singular": sp.diags_array(np.r_[np.zeros(100), np.logspace(-4, 0, n - 100)]),
        "complex": sp.diags_array(np.exp(np.linspace(0, 6 + 20j, n))) + noise,
        "grcar": sp.diags_array([-1.0, 1, 1, 1, 1], offsets=range(-1, 4), shape=(n, n)),
    }


@pytest.mark.parametrize("name", hard_matrices())
@pytest.mark.parametrize("budget", [1e3, 1e6, 1e12])
def test_auto_reaches_m_within_the_budget(name, budget):
    basis = run(hard_matrices()[name], 80, k="auto", max_cond=budget)
    assert basis.steps == 80
    assert np.linalg.cond(basis.V) <= budget


def test_a_larger_budget_costs_fewer_updates():
    updates = [
        np.count_nonzero(np.triu(run(convection(), 100, k="auto", max_cond=budget).H))
        for budget in (10, 1e5, 1e12)
    ]
    assert 100 * 101 // 2 == updates[0] > 4 * updates[1] > 4 * updates[2]


@pytest.mark.parametrize("m", [1, 10, 150, 5000])
@pytest.mark.parametrize("budget", [1e5, 1e12, 1e300])
def test_the_allowances_add_up_to_the_budget(m, budget):
    inverse = np.sqrt(m + 1 + sum(allowance(j, m, budget) ** 2 for j in range(1, m + 1)))
    assert 6 * np.sqrt(m + 1) * inverse == pytest.approx(min(budget, 2.0**52))


@pytest.mark.parametrize("name", hard_matrices())
@pytest.mark.parametrize(("k", "factor"), [(1, 1), (2, 1e100), (5, 1e-100)])
def test_a_basis_past_working_precision_stays_finite(name, k, factor):
    A = hard_matrices()[name].tocsr() * factor
    basis = run(A, 120, k=k)
    assert basis.stop in (ssa.Stop.MAX_STEPS, ssa.Stop.INVARIANT_SUBSPACE)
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
