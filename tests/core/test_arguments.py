"""What people pass first: factors, plain functions, and counts such as 1e4."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, spilu, spsolve

import ssa_core as ssa
from tests.core.problems import random_system

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("dtype", [float, complex, np.float32, np.complex64])
@pytest.mark.parametrize("phase", [1, 1j])
@pytest.mark.parametrize("form", [lambda f: f, lambda f: f.solve, lambda f: lambda x: f.solve(x)])
def test_factors_precondition_in_any_form(dtype, phase, form):
    A, b = random_system(80, is_complex=np.dtype(dtype).kind == "c")
    b = phase * b.real
    result = ssa.solve(A, b, M=form(spilu(A.tocsc().astype(dtype))), rtol=1e-11)
    np.testing.assert_allclose(result.x, spsolve(A, b), atol=1e-9)
    assert result.steps < ssa.solve(A, b, rtol=1e-11).steps / 2


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(
    "answer",
    [
        lambda A, b, m: ssa.arnoldi(A, b, m, k=m // 4, s=4 * m, seed=m).H,
        lambda A, b, m: ssa.sgmres(A, b, m).x,
        lambda A, b, m: ssa.solve(A, b, maxiter=m, restart=m // 2, seed=m).x,
        lambda A, b, m: ssa.trace(A, b, m, restart=m // 2, seed=m).residual,
    ],
)
def test_a_function_and_whole_floats_stand_for_a_matrix_and_integers(answer, is_complex):
    A, b = random_system(80, is_complex=is_complex)
    np.testing.assert_allclose(
        answer(lambda x: A @ x, b.real, 12.0), answer(A, b.real, 12), rtol=1e-7, atol=1e-12
    )


def test_trace_takes_factors():
    A, b = random_system(80)
    factors = spilu(A.tocsc(), drop_tol=0.1)
    wrapped = ssa.trace(A, b, 5, M=LinearOperator(A.shape, factors.solve))
    np.testing.assert_allclose(ssa.trace(A, b, 5, M=factors).residual, wrapped.residual)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"M": lambda x: x[1:]}, r"M must return a vector of 30 numbers.*\(29,\)"),
        ({"M": lambda x: None}, "M must return a vector"),
        ({"M": lambda x, y: x}, "M must take one vector"),
        ({"M": spilu(random_system(20)[0].tocsc())}, "M has 20 rows"),
        ({"x0": abs}, "x0 must be an array of numbers"),
        ({"maxiter": 2.5}, "maxiter must be a whole number"),
        ({"maxiter": np.inf}, "maxiter must be a whole number"),
    ],
)
def test_what_cannot_be_used_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        ssa.solve(*random_system(30), **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda A, b, huge: ssa.arnoldi(A, b, huge, k=huge),
        lambda A, b, huge: ssa.sgmres(A, b, huge, s=huge),
        lambda A, b, huge: ssa.solve(A, b, maxiter=huge, restart=huge),
        lambda A, b, huge: ssa.funm(A, b, "exp", maxiter=huge, restart=huge),
        lambda A, b, huge: ssa.eigs(A, 2, maxiter=huge, restart=huge),
        lambda A, b, huge: ssa.trace(A, b, huge),
        lambda A, b, huge: ssa.trace(A, b, huge, task="funm"),
        lambda A, b, huge: ssa.trace(A, b, huge, task="eigs"),
    ],
)
def test_a_count_far_past_n_costs_no_more_than_n(call):
    A, b = random_system(20)
    assert call(A, b, 10**15).steps == call(A, b, 40).steps


@pytest.mark.parametrize(("dtype", "needed"), [(float, 512 * 10**15), (complex, 1024 * 10**15)])
def test_eigs_refuses_what_cannot_fit_before_it_makes_a_vector(dtype, needed):
    A = LinearOperator((10**15, 10**15), lambda x: x, dtype=dtype)
    with pytest.raises(ValueError, match=f"max_memory must be at least {needed} bytes"):
        ssa.eigs(A)


@pytest.mark.parametrize("rows", [120, 900])
def test_funm_and_eigs_take_a_sketch_that_was_drawn_before(rows):
    values, b = np.geomspace(1e-3, 3, 800), ssa.random_vector(800)
    A, S = sp.diags_array(values), ssa.make_sketch("srht", 800, rows)
    result = ssa.funm(A, b, "exp", -100, sketch=S)
    exact = np.exp(-100 * values) * b
    assert result.converged and np.linalg.norm(result.x - exact) <= 1e-8 * np.linalg.norm(exact)
    assert not np.array_equal(result.x, ssa.funm(A, b, "exp", -100).x)
    pairs = ssa.eigs(A, 2, sketch=S)
    assert pairs.converged and pairs.values == pytest.approx(values[:-3:-1])


@pytest.mark.parametrize(
    ("shape", "message"), [((800, 5), "5 rows; give it at least"), ((9, 5), "needs N = 800")]
)
def test_funm_and_eigs_name_what_a_sketch_lacks(shape, message):
    A, S = sp.eye_array(800), ssa.make_sketch("srht", *shape)
    with pytest.raises(ValueError, match=message):
        ssa.funm(A, np.ones(800), "exp", sketch=S)
    with pytest.raises(ValueError, match=message):
        ssa.eigs(A, sketch=S)
