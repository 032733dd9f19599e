from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ssa_core as ssa

V = np.array([[1, 0, 0], [2, 2, 0], [0, 1, 1], [0, 0, 2]]) / np.sqrt(5)
w = np.array([8, 8, 9, 7])


@cache
def run(method, is_complex):
    random = np.random.default_rng(1)
    A = random.normal(size=(80, 80)) + 4 * np.eye(80)
    if is_complex:
        A = A + 1j * random.normal(size=(80, 80))
    S = ssa.make_sketch("gaussian", 80, 40)
    basis = ssa.arnoldi(A, random.normal(size=80), 14, method=method, k=3, sketch=S)
    return A, np.eye(80) if method in ("full", "truncated") else S, basis


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("method", ssa.METHODS)
def test_it_repeats_every_step_of_the_process(method, is_complex):
    A, S, basis = run(method, is_complex)
    SV, SAV = S @ basis.V, S @ (A @ basis.V)
    for j in range(1, 15):
        I, h = ssa.select(SV[:, :j], SAV[:, j - 1], method=method, k=3, H=basis.H[:j, : j - 1])
        assert I.tolist() == np.flatnonzero(basis.H[:j, j - 1]).tolist()
        assert_allclose(h, basis.H[I, j - 1], rtol=1e-7, atol=1e-10)


@pytest.mark.parametrize("method", ssa.METHODS)
def test_the_lengths_of_the_columns_change_no_choice(method):
    A, S, basis = run(method, False)
    SV, Sw, H = S @ basis.V[:, :12], S @ (A @ basis.V[:, 11]), basis.H[:12, :11]
    scales = np.logspace(-40, 40, 12)
    I, h = ssa.select(SV, Sw, method=method, k=3, H=H)
    scaled = ssa.select(
        SV * scales, Sw * scales[-1], method=method, k=3, H=H * scales[:-1] / scales[:, None]
    )
    assert scaled[0].tolist() == I.tolist()
    assert_allclose(scaled[1] * scales[I] / scales[-1], h, rtol=1e-7, atol=1e-10)


@pytest.mark.parametrize(
    ("method", "indices", "coefficients"),
    [
        ("full", [0, 1, 2], [9.39, 1.68, 9.95]),
        ("truncated", [2], [10.29]),
        ("pinv", [2], [9.95]),
        ("pinv2", [2], [10.29]),
        ("corr", [1], [11.18]),
    ],
)
def test_the_papers_example(method, indices, coefficients):
    I, h = ssa.select(V, w, method=method, k=1)
    assert I.tolist() == indices
    assert h.round(2).tolist() == coefficients


def test_a_large_k_takes_every_column_and_a_zero_w_none():
    assert ssa.select(V, w, k=9)[0].tolist() == [0, 1, 2]
    assert [len(part) for part in ssa.select(V, 0 * w)] == [0, 0]


def test_the_arguments_are_left_unchanged():
    copies = V.copy(), w.astype(float)
    ssa.select(*copies, method="greedy", k=2)
    assert np.array_equal(copies[0], V)
    assert np.array_equal(copies[1], w)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"method": "lookahead"}, "needs H"),
        ({"method": "pinvv"}, "Did you mean"),
        ({"k": 0}, "k must be"),
        ({"H": np.eye(3)}, "3 × 2"),
        ({"w": w[:3]}, "length 4"),
        ({"w": [1, 2, 3, np.inf]}, "infinity"),
        ({"V": V * [1, 0, 1]}, r"V\[:, 1\] is zero"),
        ({"V": V[:, [0, 1, 0]]}, "dependent"),
        ({"V": V.T, "w": w[:3]}, "dependent"),
        ({"V": np.empty((4, 0))}, "at least one column"),
        ({"V": "text"}, "array of numbers"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(ValueError, match=cause):
        ssa.select(**{"V": V, "w": w, "k": 1, **change})
