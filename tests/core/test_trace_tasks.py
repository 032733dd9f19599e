"""`trace` for f(tA)b and eigenvalues, against dense linear algebra."""

import numpy as np
import pytest
import scipy.linalg as la

import ssa_core as ssa
from ssa_explorer import load_matrix
from tests.core.problems import DENSE, random_system


def sketched_projection(A, b, j, S):
    """A basis with an orthonormal sketch, and the matrix that A is in it."""
    V = ssa.arnoldi(A, b, j, method="full").V[:, :j]
    U = V @ la.inv(la.qr(S @ V, mode="economic")[1])
    return U, (S @ U).conj().T @ (S @ (A @ U))


@pytest.mark.filterwarnings("ignore:logm result")
@pytest.mark.parametrize("f", DENSE)
@pytest.mark.parametrize(("is_complex", "t"), [(False, 1.5), (True, 1.5), (False, 1 + 0.5j)])
def test_the_curve_is_the_error_of_sketched_fom(f, is_complex, t):
    A, b = random_system(80, is_complex=is_complex)
    S, exact = ssa.make_sketch("srht", 80, 50), DENSE[f](t * A.toarray()) @ b
    trace = ssa.trace(A, b, 12, task="funm", f=f, t=t, sketch=S)
    for j in (1, 5, 12):
        U, G = sketched_projection(A, b, j, S)
        x = U @ DENSE[f](t * G) @ (S @ U).conj().T @ (S @ b)
        assert trace.residual[j - 1] == pytest.approx(la.norm(x - exact) / la.norm(exact), 1e-5)
    assert 0.5 < trace.residual_estimate[-1] / trace.residual[-1] < 50
    assert not trace.note and not trace.ritz_values and trace.reference_error == 0


@pytest.mark.parametrize("is_complex", [False, True])
def test_the_curve_is_the_largest_residual_of_the_wanted_pairs(is_complex):
    A, b = random_system(80, is_complex=is_complex)
    S = ssa.make_sketch("srht", 80, 50)
    trace = ssa.trace(A, b, 20, task="eigs", nev=3, which="SR", sketch=S)
    U, G = sketched_projection(A, b, 20, S)
    values, Y = la.eig(G)
    best = np.argsort(values.real)[:3]
    X, wanted = U @ Y[:, best], values[best]
    residuals = la.norm(A @ X - X * wanted, axis=0) / la.norm(X * wanted, axis=0)
    assert trace.residual[-1] == pytest.approx(residuals.max(), 1e-6)
    assert 0.5 < trace.residual_estimate[-1] / residuals.max() < 2
    assert np.isnan(trace.residual[:2]).all() and np.isfinite(trace.residual[2:]).all()
    np.testing.assert_allclose(trace.ritz_values[20].real, np.sort(values.real), 1e-8)


@pytest.mark.parametrize("task", ["funm", "eigs"])
def test_the_task_leaves_the_basis_alone_and_late_steps_are_thinned(task):
    A, b = random_system()
    seen = []
    trace, plain = ssa.trace(A, b, 75, task=task, callback=seen.append), ssa.trace(A, b, 75)
    for name in ("cond", "cond_estimate", "H", "R", "updates"):
        assert np.array_equal(getattr(trace, name), getattr(plain, name))
    is_known = ~np.isnan(trace.residual)
    assert is_known[5:32].all() and is_known[-1] and is_known[32:].sum() < 20
    np.testing.assert_array_equal(seen[-1].residual_estimate, trace.residual_estimate)
    assert all(len(values) == j for j, values in trace.ritz_values.items())


@pytest.mark.parametrize("task", ["funm", "eigs"])
def test_a_run_that_stops_early_evaluates_its_last_step(task):
    A, b = random_system()
    limited = ssa.trace(A, b, 200, task=task, method="truncated", k=1, max_cond=1e6)
    assert limited.stop is ssa.Stop.MAX_COND and np.isfinite(limited.residual[-1])
    reached = ssa.trace(A, b, 200, task=task, nev=1, rtol=1e-5)
    assert reached.stop is ssa.Stop.CONVERGED and reached.residual[-1] <= 1e-5
    whole = ssa.trace(np.diag([1.0, 2, 3]), np.ones(3), 9, task=task, nev=2)
    assert whole.stop is ssa.Stop.INVARIANT_SUBSPACE and whole.residual[-1] < 1e-13


def test_false_ritz_values_appear_once_the_basis_has_failed():
    A = load_matrix("gallery/graph:600").A  # its spectrum is within 0.99 of 1
    b, options = ssa.random_vector(600), {"task": "eigs", "which": "SR", "nev": 1}
    full = ssa.trace(A, b, 200, method="full", **options)
    failed = ssa.trace(A, b, 200, method="truncated", **options)
    assert full.residual[-1] < 1e-10 and full.ritz_values[200][0] == pytest.approx(0.01)
    assert np.nanmin(failed.residual) < 1e-10 < 1e-3 < np.nanmax(failed.residual[100:])


def test_a_reference_that_cannot_be_confirmed_is_named():
    A, b = random_system(80, shift=-3)
    on_the_cut = ssa.trace(A, b, 10, task="funm", f="sqrt")
    assert "negative real axis" in on_the_cut.note and on_the_cut.reference_error > 1e-10
    overflowing = ssa.trace(A, b, 10, task="funm", t=-1e4)
    assert "overflows" in overflowing.note and np.isnan(overflowing.residual).all()
    assert overflowing.reference_error == np.inf


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"task": "eig"}, "Did you mean 'eigs'"),
        ({"task": "funm", "restart": 3}, "for linear systems"),
        ({"task": "eigs", "M": np.eye(300)}, "for linear systems"),
        ({"task": "funm", "f": "sin"}, "Unknown function"),
        ({"task": "funm", "t": 0}, "t = 0"),
        ({"task": "eigs", "nev": 11}, "raise m"),
        ({"task": "eigs", "which": "BE"}, "Unknown which"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        ssa.trace(*random_system(), 10, **options)
