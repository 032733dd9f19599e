"""The paper's nine methods against a plain transcription, which needs no stored results.

test_reference.py checks the transcription in turn against the authors' results.
"""

import itertools
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import ssa_core as ssa
from tests.core import plain_paper
from tests.core.problems import column_errors, srht_draws

N, M, K, ROWS = 120, 30, 4, 62
both_fields = pytest.mark.parametrize("is_complex", [False, True])


@cache
def problem(is_complex):
    """Drawn by `random_vector`, so that the methods differ on every installation."""
    entries, b = ssa.random_vector(N * N, seed=1), ssa.random_vector(N, seed=2)
    if is_complex:
        entries = entries + 1j * ssa.random_vector(N * N, seed=3)
        b = b + 1j * ssa.random_vector(N, seed=4)
    noise = entries.reshape(N, N) / np.linalg.norm(entries) * np.sqrt(N)
    return np.diag(np.geomspace(0.1, 10, N)) + 0.3 * noise, b


@cache
def transcribed(method, is_complex):
    """The transcription's results for the steps before cond(V) reaches 1e6."""
    A, b = problem(is_complex)
    S = plain_paper.srht(*srht_draws(N, ROWS, seed=0))
    V, H = plain_paper.arnoldi(A, b, M, K, S, method)
    cond = plain_paper.condition_numbers(V)
    steps = np.count_nonzero(cond < 1e6) - 1
    residuals = [plain_paper.sgmres_residual(A, b, V[:, :j], S) for j in range(1, steps + 1)]
    return SimpleNamespace(
        steps=steps, H=H[: steps + 1, :steps], cond=cond[: steps + 1], residuals=residuals
    )


def test_the_transcription_has_every_method_of_the_paper():
    from_paper = {name for name, method in ssa.METHODS.items() if method.from_paper}
    assert from_paper == {"full", *plain_paper.METHODS}


@both_fields
def test_no_method_could_pass_for_another(is_complex):
    for pair in itertools.combinations(plain_paper.METHODS, 2):
        first, second = (transcribed(method, is_complex) for method in pair)
        steps = min(first.steps, second.steps)
        assert steps >= 4 * K, pair
        H, other = first.H[: steps + 1, :steps], second.H[: steps + 1, :steps]
        assert column_errors(H, other).max() > 0.01, pair
        if pair != ("truncated", "sketched-truncated"):  # both take the last k
            assert not np.array_equal(H != 0, other != 0), pair


@both_fields
@pytest.mark.parametrize("recurrence", [False, True])
@pytest.mark.parametrize("method", plain_paper.METHODS)
def test_a_method_equals_its_transcription(method, recurrence, is_complex):
    A, b = problem(is_complex)
    expected = transcribed(method, is_complex)
    options = {"method": method, "k": K, "s": ROWS, "recurrence": recurrence}

    basis = ssa.arnoldi(A, b, expected.steps, **options)
    np.testing.assert_array_equal(basis.H != 0, expected.H != 0)
    assert column_errors(basis.H, expected.H).max() < 1e-6
    np.testing.assert_allclose(ssa.condition_numbers(basis.V), expected.cond, rtol=1e-6)

    trace = ssa.trace(A, b, expected.steps, **options)
    np.testing.assert_allclose(trace.cond, expected.cond[:-1], rtol=1e-6)
    np.testing.assert_allclose(trace.residual, expected.residuals, rtol=1e-6)

    x = ssa.sgmres(A, b, expected.steps, rtol=0, **options).x
    residual = np.linalg.norm(b - A @ x) / np.linalg.norm(b)
    assert residual == pytest.approx(expected.residuals[-1], rel=1e-6)
