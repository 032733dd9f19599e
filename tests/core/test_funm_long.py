"""exp and φ₁ for long times and bad scalings, against closed forms."""

import tracemalloc

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from scipy.fft import dstn

import ssa_core as ssa
from tests.core.hard_cases import SCALAR, judge_funm
from tests.core.problems import grid_laplacian, second_difference
from tests.core.test_funm import diagonal, error

pytestmark = pytest.mark.filterwarnings("error")


def on_the_grid(f, t, side=24, **options):
    """The result, and the exact answer by the sine transform."""
    (A, values), b = grid_laplacian(side), ssa.random_vector(side**2)
    modes = SCALAR[f](t * values) * dstn(b.reshape(side, side), 1, norm="ortho").ravel()
    return ssa.funm(A, b, f, t, **options), dstn(modes.reshape(side, side), 1, norm="ortho").ravel()


def test_convergence_is_never_false_on_hard_cases():
    verdicts = {seed: judge_funm(seed) for seed in range(50)}
    assert {seed: fault for seed, (_, fault) in verdicts.items() if fault} == {}
    assert sum(result.converged for result, _ in verdicts.values()) >= 28


@pytest.mark.parametrize("rtol", [1e-6, 1e-8, 1e-12])
@pytest.mark.parametrize("t", [1000, 5e4, 4e6, 3e7, 1e17, 1e300])
def test_a_long_rotation_is_as_good_as_its_estimate(t, rtol):
    result = ssa.funm([[0, 1], [-1, 0]], [1, 0], "exp", t, rtol=rtol)
    assert "overflow" not in result.note and (result.converged or t > 1e5 or rtol < 1e-8)
    if result.error_estimate < np.inf:
        true = error(result, [np.cos(t), -np.sin(t)])
        assert true <= (rtol if result.converged else 2 * result.error_estimate)


@pytest.mark.parametrize("rtol", [1e-4, 1e-8])
@pytest.mark.parametrize("w", [10, 1e3, 1e4, 3e5, 1e6, 1e8])
def test_a_badly_scaled_oscillator_is_as_good_as_its_estimate(w, rtol):
    result = ssa.funm([[0, 1], [-w * w, 0]], [1, 1], "exp", 1 / w, rtol=rtol)
    assert result.converged or w > 10
    if result.error_estimate < np.inf:
        true = error(result, [np.cos(1) + np.sin(1) / w, np.cos(1) - w * np.sin(1)])
        assert true <= (rtol if result.converged else 2 * result.error_estimate)


def damped_oscillators(count, w):
    """The result after five periods of the slowest, and its error."""
    rates, t = w * np.linspace(1, 2, count), 30 / w
    forces = [sp.diags_array(-(rates**2)), sp.diags_array(-0.1 * rates)]
    A = sp.block_array([[None, sp.eye_array(count)], forces], format="csr")
    values = rates * (-0.05 + 1j * np.sqrt(1 - 0.05**2))
    modes = (1 + 1j * values.real / values.imag) * np.exp(t * values)
    result = ssa.funm(A, np.repeat([1.0, 0], count), "exp", t)
    return result, error(result, np.append(modes, values * modes).real)


@pytest.mark.parametrize(("count", "w"), [(1, 500), (100, 30), (300, 10), (300, 30), (300, 100)])
def test_a_transient_hump_does_not_prevent_convergence(count, w):
    result, true = damped_oscillators(count, w)
    assert result.converged and true <= 1e-8


def test_a_failed_sketch_does_not_displace_a_good_answer():
    result, true = damped_oscillators(300, 1000)
    assert true <= 3 * result.error_estimate < 1e-4


def test_a_few_stiff_outliers_need_no_time_steps():
    values = np.append(np.linspace(0, 1, 397), [1e4, 1e5, 1e6])
    result, true = diagonal(values, "exp", t=-1)
    assert result.converged and true <= 1e-8 and result.steps <= 40


def test_an_invariant_subspace_is_not_told_to_take_longer_cycles():
    ring = 2 * np.eye(64) - np.roll(np.eye(64), 1, 0) - np.roll(np.eye(64), -1, 0)
    result = ssa.funm(ring, np.ones(64), "exp", -1e10)
    assert error(result, np.ones(64)) <= result.error_estimate and "Rounding" in result.note


def test_a_slow_decay_is_followed_to_its_underflow():
    result = ssa.funm(second_difference(150), np.ones(150), "exp", -1e20, maxiter=40_000)
    assert not result.x.any() and "underflows" in result.note


def test_a_decay_beyond_reach_names_the_underflow():
    result = ssa.funm(second_difference(700), ssa.random_vector(700), "exp", -1e300, maxiter=2000)
    assert result.stop is ssa.Stop.MAX_STEPS and "may underflow" in result.note


@pytest.mark.parametrize(
    ("f", "t"), [("exp", -3000), ("exp", -20 - 200j), ("phi1", -100j), ("phi1", -1e12)]
)
def test_long_times(f, t):
    result, exact = on_the_grid(f, t)
    assert result.converged and error(result, exact) <= 1e-8


def test_products_grow_linearly_with_t():
    (short, _), (long, exact) = on_the_grid("exp", -100j), on_the_grid("exp", -1000j)
    assert short.converged and long.converged and error(long, exact) <= 1e-8
    assert long.steps <= 11 * short.steps


@pytest.mark.parametrize(("side", "t"), [(3, -1e300), (24, -1e5), (24, -1e300)])
def test_an_underflow_gives_zero(side, t):
    result, _ = on_the_grid("exp", t, side)
    assert not result.x.any() and "underflows" in result.note and result.steps < 10_000


def test_an_answer_that_is_subnormal_is_not_confirmed():
    assert not ssa.funm([[-740.0]], [1], "exp").converged
    result = ssa.funm([[-740.0]], [1e200], "exp")
    assert result.converged
    assert np.log(result.x[0]) == pytest.approx(np.log(1e200) - 740, abs=1e-8)


def test_a_time_beyond_reach_is_given_up_early():
    result = ssa.funm(second_difference(2000), ssa.random_vector(2000), "exp", 1e300j)
    assert result.stop is ssa.Stop.MAX_STEPS and "too long" in result.note
    assert result.steps < 1000 and result.error_estimate == np.inf


def test_errors_that_outgrow_the_answer_are_not_passed():
    values, b = np.append(0, np.linspace(-3e4, -20, 600)), np.append(1e-9, np.ones(600))
    turn = sp.block_diag([[[0.6, 0.8], [-0.8, 0.6]], sp.eye_array(599)]).tocsr()
    order = np.r_[0, 600:0:-1]  # mixes the slowest two modes, so that rounding reaches both
    A = turn @ sp.diags_array(values[order]) @ turn.T
    exact = turn @ (np.exp(values) * b)[order]
    for rtol in (1e-3, 1e-10):
        result = ssa.funm(A, turn @ b[order], "exp", rtol=rtol)
        assert result.converged == (rtol == 1e-3)
        assert la.norm(result.x - exact) <= 1e-3 * la.norm(exact)


@pytest.mark.parametrize("t", [-20j, -200j, -300])
def test_the_small_matrices_fit_into_max_memory(t):
    bound = 600_000
    _, exact = on_the_grid("exp", t)  # compiled kernels load on first use
    A, b = grid_laplacian(24)[0], ssa.random_vector(24**2)
    tracemalloc.start()
    result = ssa.funm(A, b, "exp", t, max_memory=bound)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.converged and error(result, exact) <= 1e-8 and peak < bound


def test_a_sketch_of_the_wrong_size_is_refused_for_a_small_matrix_too():
    with pytest.raises(ValueError, match="needs N = 30"):
        ssa.funm(np.eye(30), np.ones(30), "exp", sketch=ssa.make_sketch("srht", 40, 20))
