import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import ssa_core as ssa
from tests.core import plain_paper
from tests.core.problems import srht_draws

FROZEN = {
    "srht": 4.51718748313475,
    "dct": 6.395970876970965,
    "sparse-sign": -3.3133055319265674,
    "countsketch": 5.928044744010391,
    "gaussian": 8.929560263333347,
}
every_kind = pytest.mark.parametrize("kind", ssa.SKETCHES)


@settings(max_examples=60)
@given(n=st.integers(2, 700), share=st.floats(0, 1), seed=st.integers(0, 99))
def test_srht_equals_rows_of_the_hadamard_matrix(n, share, seed):
    s, x = max(1, int(share * (n - 1))), ssa.random_vector(n, seed)
    signs, rows = srht_draws(n, s, seed)
    hadamard = scipy.linalg.hadamard(1 << (n - 1).bit_length(), np.int8)
    expected = hadamard[rows, :n] @ (signs * x) / np.sqrt(s)
    np.testing.assert_allclose(ssa.make_sketch("srht", n, s, seed) @ x, expected, atol=1e-11)


@pytest.mark.parametrize(("n", "s"), [(65_536, 40), (65_537, 60), (140_001, 50), (2200, 2100)])
def test_srht_is_right_across_its_pieces_and_stages(n, s):
    S, x = plain_paper.srht(*srht_draws(n, s, seed=1)), ssa.random_vector(n)
    np.testing.assert_allclose(ssa.make_sketch("srht", n, s, seed=1) @ x, S @ x, atol=1e-10)


def test_dct_rows_are_orthogonal():
    S = ssa.make_sketch("dct", 240, 30) @ np.eye(240)
    np.testing.assert_allclose(S @ S.T, 8 * np.eye(30), atol=1e-12)


@pytest.mark.parametrize(("kind", "entries"), [("countsketch", 1), ("sparse-sign", 8)])
def test_sparse_columns_have_their_entries_and_unit_length(kind, entries):
    S = ssa.make_sketch(kind, 500, 37) @ np.eye(500)
    assert (np.count_nonzero(S, axis=0) == entries).all()
    np.testing.assert_allclose(np.linalg.norm(S, axis=0), 1)


@every_kind
@settings(max_examples=4)
@given(n=st.integers(900, 4000), seed=st.integers(0, 999))
def test_a_subspace_keeps_its_lengths(kind, n, seed):
    Q = np.linalg.qr(np.random.default_rng(seed).standard_normal((n, 10)))[0]
    lengths = scipy.linalg.svdvals(ssa.make_sketch(kind, n, 400, seed) @ Q)
    assert np.abs(lengths - 1).max() < 2 * np.sqrt(10 / 400)


@every_kind
def test_squared_length_is_unbiased(kind):
    x = np.linspace(1, 2, 301)
    squares = [np.sum((ssa.make_sketch(kind, 301, 50, seed) @ x) ** 2) for seed in range(400)]
    assert np.mean(squares) / (x @ x) == pytest.approx(1, abs=4 * np.sqrt(2 / 50 / 400))


@every_kind
def test_complex_vectors_and_columns_meet_the_same_matrix(kind):
    S = ssa.make_sketch(kind, 101, 12, seed=3)
    X = np.random.default_rng(0).standard_normal((101, 4)).view(complex)
    np.testing.assert_allclose(S @ X, (S @ np.eye(101)) @ X, atol=1e-12)


@every_kind
def test_a_seed_fixes_the_sketch(kind):
    x = np.arange(90.0)
    first, again, other = (ssa.make_sketch(kind, 90, 9, seed) @ x for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(("kind", "first"), FROZEN.items())
def test_links_keep_their_random_draws(kind, first):
    """These values pin the draws of version 1 links, on every installation."""
    x = ssa.random_vector(1000, seed=7)
    assert (ssa.make_sketch(kind, 1000, 20, seed=7) @ x)[0] == pytest.approx(first, rel=1e-10)


@every_kind
def test_a_sketch_that_would_not_shorten_is_the_identity(kind):
    S = ssa.make_sketch(kind, 6, 10)
    assert np.array_equal(S @ np.eye(6), np.eye(6))
    assert "identity" in S.note


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ssa.make_sketch("srth", 9, 3), "Did you mean 'srht'"),
        (lambda: ssa.make_sketch("srht", 9, 0), "s must be a whole number"),
        (lambda: ssa.make_sketch("srht", 9, 3, seed=-1), "seed must be"),
        (lambda: ssa.make_sketch("srht", 9, 3) @ np.ones(8), "length 9"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
