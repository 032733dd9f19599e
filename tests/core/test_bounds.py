import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.linalg import cond, norm, svdvals

import ssa_core as ssa
from ssa_core import bounds

ratios = st.floats(0, 0.99)


def draw_normal(random, shape, is_complex):
    return random.normal(size=shape) + (1j * random.normal(size=shape) if is_complex else 0)


@st.composite
def bases(draw):
    """Unit columns, real or complex, from nearly orthogonal to nearly parallel."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    j, is_complex = draw(st.integers(1, 7)), draw(st.booleans())
    V = draw_normal(random, (j + draw(st.integers(1, 20)), j), is_complex)
    V += draw(st.sampled_from([0, 1, 100])) * V[:, :1]
    return V / norm(V, axis=0), random


def vector_with_overlap(V, ratio, random):
    """A random unit vector with ‖V* v‖ = ratio · σ_min(V)."""
    products = draw_normal(random, V.shape[1], np.iscomplexobj(V))
    inside = np.linalg.pinv(V.conj().T) @ (products * ratio * svdvals(V)[-1] / norm(products))
    outside = np.linalg.qr(V, mode="complete").Q[:, -1]
    return inside + math.sqrt(1 - norm(inside) ** 2) * outside


@given(bases(), ratios)
def test_the_bounds_hold(drawn, ratio):
    V, random = drawn
    v = vector_with_overlap(V, ratio, random)
    grown = np.column_stack([V, v])
    assert 0 < bounds.sigma_min_bound(V, v) <= svdvals(grown)[-1] * (1 + 1e-10)
    assert cond(grown) * (1 - 1e-10) <= bounds.cond_bound(V, v) < math.inf
    assert cond(grown) * (1 - 1e-10) <= bounds.eta_bound(V, v) < math.inf


@given(bases(), ratios)
def test_the_bounds_are_the_papers_formulas(drawn, ratio):
    V, random = drawn
    v = vector_with_overlap(V, ratio, random)
    values, vectors = np.linalg.eigh(V.conj().T @ V)
    products = V.conj().T @ v
    eta = norm(vectors.conj().T @ products / np.sqrt(values))
    low, high, alpha = values[0], values[-1], norm(products)
    below = 1 + low - math.sqrt((1 - low) ** 2 + 4 * alpha**2)
    above = 1 + high + math.sqrt((high - 1) ** 2 + 4 * alpha**2)
    assert bounds.sigma_min_bound(V, v) ** 2 == pytest.approx(below / 2, rel=1e-6)
    assert bounds.cond_bound(V, v) ** 2 == pytest.approx(above / below, rel=1e-6)
    assert bounds.eta_bound(V, v) ** 2 == pytest.approx(
        (1 + eta) / (1 - eta) * high / low, rel=1e-6
    )


@given(bases(), ratios)
def test_the_worst_vector_attains_the_theorem(drawn, ratio):
    V, _ = drawn
    v = bounds.worst_vector(V, ratio)
    grown, bound = np.column_stack([V, v]), bounds.sigma_min_bound(V, v)
    assert norm(v) == pytest.approx(1, rel=1e-12)
    assert norm(V.conj().T @ v) == pytest.approx(ratio * svdvals(V)[-1], abs=1e-13)
    assert svdvals(grown)[-1] == pytest.approx(bound, rel=1e-9)
    assert cond(grown) >= (1 - 1e-9) / bound
    assert bounds.cond_bound(V, v) <= math.sqrt(grown.shape[1]) / bound * (1 + 1e-9)


@given(bases())
def test_without_the_hypothesis_only_the_eta_bound_says_anything(drawn):
    V, random = drawn
    V = np.column_stack([V, vector_with_overlap(V, 0.9, random)])
    V = np.vstack([V, np.zeros(V.shape[1])])
    v = 0.96 * V[:, 0] + 0.28 * np.eye(len(V))[-1]
    assert bounds.sigma_min_bound(V, v) == 0
    assert bounds.cond_bound(V, v) == math.inf
    assert cond(np.column_stack([V, v])) <= bounds.eta_bound(V, v) < math.inf


def test_a_square_basis_has_no_room_for_another_vector():
    V, v = np.eye(2), [0.6, 0.8]
    assert bounds.sigma_min_bound(V, v) == 0
    assert bounds.cond_bound(V, v) == bounds.eta_bound(V, v) == math.inf


def test_the_eta_bound_survives_a_vector_almost_in_the_span():
    angle = 1e-12
    bound = bounds.eta_bound([[1], [0]], [math.cos(angle), math.sin(angle)])
    assert bound == pytest.approx(1 / math.tan(angle / 2))


def test_the_theorem_keeps_its_digits_on_an_ill_conditioned_basis():
    V = np.array([[1, 1], [0, 1e-10], [0, 0]])
    expected = 1e-10 / math.sqrt(2) * math.sqrt(3 / 4)
    assert bounds.sigma_min_bound(V, bounds.worst_vector(V)) / expected == pytest.approx(1, 1e-5)


@pytest.mark.parametrize("ratio", [0.1, 0.5, 0.8])
def test_the_worst_basis_follows_the_recurrence(ratio):
    V = bounds.worst_basis(30, ratio)
    np.testing.assert_allclose(norm(V, axis=0), 1)
    squares = np.array([svdvals(V[:, :j])[-1] ** 2 for j in range(1, 31)])
    with localcontext(prec=60):
        exact = [Decimal(1)]
        for _ in range(29):
            x = exact[-1]
            exact.append((1 + x - ((1 - x) ** 2 + 4 * Decimal(ratio) ** 2 * x).sqrt()) / 2)
    np.testing.assert_allclose(squares, np.array(exact, float), rtol=1e-7)
    assert (squares[1:] / squares[:-1] <= (1 - ratio**2) * (1 + 1e-7)).all()


def test_distortion_of_a_diagonal_map():
    S, V = np.diag([3, 0.5, 100]), [[7, 1], [0, 1], [0, 0]]
    assert bounds.distortion(S, V) == pytest.approx((0.5, 3))
    assert bounds.distortion(S[:1], V) == pytest.approx((0, 3))


@pytest.mark.parametrize("kind", ssa.SKETCHES)
def test_distortion_bounds_lengths_and_the_condition_number(kind):
    random = np.random.default_rng(0)
    V, S = random.normal(size=(300, 8)) * np.logspace(0, 3, 8), ssa.make_sketch(kind, 300, 24)
    least, greatest = bounds.distortion(S, V)
    X = V @ random.normal(size=(8, 50))
    stretches = norm(S @ X, axis=0) / norm(X, axis=0)
    assert 0 < least <= stretches.min() < stretches.max() <= greatest < 2
    assert least / greatest <= cond(V) / cond(S @ V) <= greatest / least


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (bounds.eta_bound, ([[2], [0]], [0, 1]), r"V\[:, 0\] has norm 2"),
        (bounds.cond_bound, ([[1], [0]], [0, 3]), "v has norm 3"),
        (bounds.cond_bound, ([[1], [0]], [0, 1, 0]), "length 2"),
        (bounds.sigma_min_bound, ([[1, 1], [0, 0], [0, 0]], [0, 1, 0]), "dependent"),
        (bounds.sigma_min_bound, ([[1], [0]], [0, math.nan]), "NaN"),
        (bounds.worst_vector, (np.eye(2),), "square"),
        (bounds.worst_vector, ([[1], [0]], 1), "below 1"),
        (bounds.worst_basis, (3, -0.1), "at least 0"),
        (bounds.worst_basis, (0,), "m must be"),
        (bounds.distortion, (np.eye(3), np.eye(2)), "2 columns"),
    ],
)
def test_bad_input_names_its_cause(function, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        function(*arguments)
