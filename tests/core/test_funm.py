"""`funm` against dense functions and closed forms. Above all, it must not claim too much."""

import functools
import tracemalloc
from decimal import Decimal, localcontext

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, aslinearoperator, expm_multiply

import ssa_core as ssa
from ssa_explorer import load_matrix
from tests.core.problems import DENSE, random_system

pytestmark = pytest.mark.filterwarnings("error", "ignore:logm result")

SCALAR = {
    "exp": np.exp,
    "phi1": lambda z: np.expm1(z) / z,
    "invsqrt": lambda z: z**-0.5,
    "sqrt": np.sqrt,
    "log": np.log,
}
CUT = ("invsqrt", "sqrt", "log")
N = 700


def error(result, exact):
    return la.norm(result.x - exact) / la.norm(exact)


def diagonal(values, f, b=None, t=1.0, **options):
    """The result for a diagonal matrix, and its true error."""
    b = ssa.random_vector(len(values)) if b is None else b
    result = ssa.funm(sp.diags_array(values), b, f, t, **options)
    return result, error(result, SCALAR[f](t * values) * b)


@pytest.mark.parametrize("f", DENSE)
@pytest.mark.parametrize(("is_complex", "t"), [(False, 2), (True, 2), (False, 2 + 1j)])
def test_it_matches_dense_functions_with_and_without_restarts(f, is_complex, t):
    A, b = random_system(100, is_complex=is_complex)
    exact = DENSE[f](t * A.toarray()) @ b
    for options in ({}, {"method": "pinv", "k": 2}, {"method": "truncated", "restart": 7}):
        result = ssa.funm(aslinearoperator(A), b, f, t, **options)
        assert result.converged and result.stop is ssa.Stop.CONVERGED and not result.note
        assert error(result, exact) <= 1e-8 and result.error_estimate <= 1e-8
        assert np.iscomplexobj(result.x) == (is_complex or isinstance(t, complex))


@pytest.mark.parametrize("rtol", [1e-2, 1e-5, 1e-8, 1e-11])
def test_a_tiny_first_iterate_is_not_convergence(rtol):
    A = load_matrix("gallery/convdiff2d:40").A
    b = ssa.random_vector(1600)
    result = ssa.funm(A, b, "exp", -60, rtol=rtol)
    assert result.converged and error(result, expm_multiply(-60 * A, b)) <= rtol


def awkward_case(f, seed):
    random = np.random.default_rng(seed)
    rtol = 10.0 ** -random.integers(2, 13)
    moduli = np.geomspace(10.0 ** -random.integers(1, 4), 1, N)
    if f in CUT:
        values = moduli * np.exp(1j * random.uniform(-3, 3) * random.random(N) ** 0.1)
        values *= 10.0 ** random.integers(-30, 30)
    else:
        values = 100 * moduli * np.exp(1j * random.uniform(0, 6.3)) + random.uniform(-30, 5)
    b = random.standard_normal(N) * moduli ** random.integers(-1, 2)
    options = {"restart": int(random.choice([25, 300])), "seed": seed, "maxiter": 500}
    result, true = diagonal(values, f, b, rtol=rtol, **options)
    assert true <= rtol if result.converged else result.note
    return result


@pytest.mark.parametrize(("first_seed", "f"), list(enumerate(SCALAR)))
def test_convergence_is_never_false_on_awkward_spectra(first_seed, f):
    results = [awkward_case(f, seed) for seed in range(first_seed, 25, 5)]
    assert sum(result.converged for result in results) >= 3


@pytest.mark.parametrize("rtol", [1e-1, 1e-2, 1e-6])
def test_a_matrix_far_from_normal_does_not_mislead(rtol):
    A = np.diag(np.linspace(0.5, 3, 144)) + np.eye(144, k=1)
    b = np.eye(144)[-1] + 1e-4 * ssa.random_vector(144)
    result = ssa.funm(A, b, "invsqrt", rtol=rtol, restart=60)
    assert result.converged and error(result, DENSE["invsqrt"](A) @ b) <= rtol


@functools.cache
def fast_decay(n, above, t):
    """A bidiagonal A, and exp(tA) times a vector of ones by a Taylor series in 90 digits."""
    A = sp.diags_array([np.linspace(0.3, 3, n), np.full(n - 1, above)], offsets=[0, 1]).tocsr()
    on, above = (np.array([Decimal(entry) for entry in A.diagonal(k)]) for k in (0, 1))
    with localcontext(prec=90):
        exact = term = np.full(n, Decimal(1))
        for power in range(1, 330):
            term = (on * term + np.append(above * term[1:], Decimal(0))) * t / power
            exact = exact + term
    return A, exact.astype(float)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("n", "above", "t", "too_tight"),
    [(144, 0.8, -20, [1e-6, 1e-7]), (144, 0.6, -20, [1e-8]), (100, 0.8, -14, [1e-9])],
)
def test_rounding_that_other_vectors_magnify_is_counted(n, above, t, too_tight, seed):
    # The answer is as little as 1e-12 of what other vectors grow to, so even SciPy's expm is off.
    A, exact = fast_decay(n, above, t)
    order = np.random.default_rng(seed).permutation(n)  # which changes only the rounding
    for rtol in (1e-3, *too_tight):
        result = ssa.funm(A[order][:, order], np.ones(n), "exp", t, rtol=rtol)
        true = error(result, exact[order])
        assert true <= rtol if result.converged else (rtol < 1e-3 and "Rounding" in result.note)
        assert true <= 3 * result.error_estimate


@pytest.mark.parametrize("f", ["sqrt", "log"])
def test_short_cycles_do_not_hide_a_small_eigenvalue(f):
    result, true = diagonal(np.append(1e-3, np.linspace(0.05, 1, 99)), f, restart=4, rtol=1e-6)
    assert result.converged and true <= 1e-6 and true < 2 * result.error_estimate


@pytest.mark.parametrize("f", SCALAR)
def test_the_last_digits(f):
    result, true = diagonal(np.linspace(1, 2, N), f, rtol=2e-14)
    assert result.converged and true <= 1e-14


def test_a_fast_oscillation_does_not_hide_the_error():
    result, true = diagonal(np.linspace(1e4, 1e4 + 150, N), "exp", t=1j, rtol=1e-3)
    assert result.converged and true <= 1e-3


def test_a_slow_mode_that_b_barely_holds_is_not_missed():
    values, b = np.linspace(-300, 0, N), np.full(N, 1e-13)
    b[0] = 1
    result, true = diagonal(values, "exp", b)
    assert true <= 1e-8 if result.converged else "Rounding" in result.note
    loose, true = diagonal(values, "exp", b, rtol=1e-2)
    assert loose.converged and true <= 1e-2


@pytest.mark.parametrize("f", CUT)
def test_eigenvalues_near_the_cut_get_a_finer_quadrature(f):
    result, true = diagonal(np.linspace(-1, 3, N) + 0.3j, f)
    assert result.converged and true <= 1e-8


@pytest.mark.parametrize("f", CUT)
@pytest.mark.parametrize("n", [20, N])
def test_an_eigenvalue_on_the_cut_is_named(f, n):
    A = sp.diags_array(np.append(-1.37, np.linspace(1, 2, n)))
    result = ssa.funm(A, np.ones(n + 1), f)
    assert not result.converged and "negative real axis" in result.note


@pytest.mark.parametrize("f", ["invsqrt", "log"])
def test_a_singular_matrix_is_named(f):
    result = ssa.funm(sp.diags_array(np.append(0, np.linspace(1, 2, N))), np.ones(N + 1), f)
    assert not result.converged and "at zero" in result.note


@pytest.mark.parametrize("f", SCALAR)
def test_zero_vector_and_zero_time(f):
    A, b = random_system()
    result = ssa.funm(A, 0 * b, f)
    assert result.converged and result.steps == 0 and not result.x.any()
    if f in ("invsqrt", "log"):
        with pytest.raises(ValueError, match="undefined at zero"):
            ssa.funm(A, b, f, t=0)
    else:
        result = ssa.funm(A, b, f, t=0)
        assert result.converged and np.array_equal(result.x, 0 * b if f == "sqrt" else b)


@pytest.mark.parametrize("f", SCALAR)
@pytest.mark.parametrize("distinct", [1, 3])
def test_an_invariant_subspace_gives_the_exact_answer(f, distinct):
    result, true = diagonal(2.0 + np.arange(N) % distinct, f)
    assert result.converged and result.steps == distinct and true < 1e-11


def test_the_zero_matrix():
    for f in ("exp", "phi1"):
        result = ssa.funm(np.zeros((3, 3)), [1, 2, 3], f)
        assert result.converged and error(result, [1, 2, 3]) < 1e-15


@pytest.mark.parametrize("t", [1e3, 1e300])
def test_overflow_is_reported(t):
    result = ssa.funm(*random_system(N), "exp", t, restart=40)
    assert result.stop is ssa.Stop.NOT_FINITE and not result.converged
    assert "overflows" in result.note


def test_a_huge_or_tiny_answer_that_fits_is_found():
    for values in (np.linspace(590, 600, N), np.linspace(-60, -50, N)):
        result = ssa.funm(sp.diags_array(values), np.ones(N), "exp")
        assert result.converged and np.abs(result.x / np.exp(values) - 1).max() < 1e-3
        assert la.norm(result.x / np.exp(values[-1]) - np.exp(values - values[-1])) < 1e-7


def test_what_cannot_be_confirmed_is_said():
    values = np.geomspace(1e-4, 1, N)
    short, _ = diagonal(values, "invsqrt", maxiter=50)
    assert short.stop is ssa.Stop.MAX_STEPS and short.steps == 50 and "maxiter" in short.note
    tight, true = diagonal(-values, "exp", rtol=1e-17)
    assert tight.stop is ssa.Stop.STAGNATED and "Rounding" in tight.note and true < 1e-14
    broken = ssa.funm(lambda x: x * np.nan, np.ones(N), "exp")
    assert broken.stop is ssa.Stop.NOT_FINITE and "operator" in broken.note


@pytest.mark.parametrize("seed", range(4))
def test_a_sketch_that_loses_sparse_vectors_does_no_harm(seed):
    A, b = sp.eye_array(N, k=-1).tocsr(), np.eye(N)[0]
    result = ssa.funm(A, b, "exp", 30, seed=seed, restart=100)
    assert result.converged and error(result, expm_multiply(30 * A, b)) <= 1e-8


def test_the_memory_bound_holds():
    n, bound = 50_000, 36 * 8 * 50_000
    values, b = np.linspace(-200, 0, n), np.ones(n)
    A = sp.diags_array(values).tocsr()
    ssa.funm(A, b, "exp", 1e-3)  # compiled kernels load on first use
    tracemalloc.start()
    result = ssa.funm(A, b, "exp", max_memory=bound)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.converged and result.steps > 30 and error(result, np.exp(values)) <= 1e-8
    assert peak < bound


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"f": "expm"}, "Did you mean 'exp'"),
        ({"f": np.exp}, "choose from"),
        ({"t": np.nan}, "finite number"),
        ({"t": [1, 2]}, "one finite number"),
        ({"rtol": -1}, "rtol"),
        ({"max_memory": 100}, "max_memory must be at least"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        ssa.funm(*random_system(), **{"f": "exp"} | options)


@pytest.mark.parametrize(("f", "sign"), [("exp", 1), ("sqrt", -1)])
@pytest.mark.parametrize("scale", [1e15, 1e20])
def test_a_subspace_that_is_invariant_only_beside_a_huge_norm(f, sign, scale):
    A = sign * np.array([[-1, scale], [1 / scale, -2]])
    assert not ssa.funm(A, [1.0, 0], f).converged


def test_an_operator_that_rounds_to_single_limits_what_can_be_confirmed():
    d = np.linspace(-3, 0, 600).astype(np.float32)
    A = LinearOperator((600, 600), lambda x: d * x.astype(np.float32), dtype=np.float32)
    assert not ssa.funm(A, np.ones(600), "exp", rtol=1e-10).converged
    loose = ssa.funm(A, np.ones(600), "exp", rtol=1e-3)
    assert loose.converged
    np.testing.assert_allclose(loose.x, np.exp(d), atol=1e-3)
