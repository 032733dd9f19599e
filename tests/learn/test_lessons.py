"""What the lessons draw must bear out what they say."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ssa_core as ssa
from ssa_explorer.matrices import gallery
from ssa_explorer.ui.learn.examples import COND_LIMIT, OVERSAMPLINGS, RULES, cut_basis, example
from ssa_explorer.ui.learn.lessons import bounds, lookahead, sgmres, sketch, worst_case
from ssa_explorer.ui.learn.selection import take_step

ROUNDING = 1e-5  # ten times the rounding error at COND_LIMIT

distortions = cache(sketch.distortions)


def at_most(smaller, larger):
    return bool((smaller <= larger * (1 + ROUNDING)).all())


@pytest.mark.parametrize("kind", ["gaussian", "srht"])
def test_the_distortion_at_twice_the_dimension_is_typically_four_to_six(kind):
    measured = [distortions(kind, d, sparse=False) for d in (10, 20, 30, 40)]
    index = OVERSAMPLINGS.index(2)
    assert 4 < np.median([one.greatest[index] / one.least[index] for one in measured]) < 6


def test_gaussian_distortion_is_near_the_estimate():
    measured = distortions("gaussian", 40, sparse=False)
    spread = np.sqrt(40 / np.array(measured.sizes))
    assert_allclose(measured.least.mean(axis=1), 1 - spread, atol=0.07)
    assert_allclose(measured.greatest.mean(axis=1), 1 + spread, atol=0.07)
    assert at_most(measured.least[:, :1], measured.samples)
    assert at_most(measured.samples, measured.greatest[:, :1])


def test_countsketch_loses_a_direction_among_the_axes_only():
    assert distortions("countsketch", 20, sparse=True).least[2, 0] < 1e-12
    assert distortions("countsketch", 20, sparse=False).least[2, 0] > 0.1


@pytest.mark.parametrize("family", gallery.FAMILIES)
@pytest.mark.parametrize(
    ("method", "kind", "oversampling"), [("pinv", "srht", 1.1), ("truncated", "gaussian", 12)]
)
def test_the_curves_stay_in_their_bands(family, method, kind, oversampling):
    run = example(family, method, k=5, m=40, sketch=kind, oversampling=oversampling)
    bands = sgmres.measure_bands(run)
    assert len(bands.gmres) > 20
    assert at_most(bands.cond, bands.sketched_cond * bands.kappa)
    assert at_most(bands.sketched_cond / bands.kappa, bands.cond)
    assert at_most(bands.gmres, bands.sgmres)
    assert at_most(bands.sgmres, bands.sgmres_limit)


@pytest.mark.parametrize("method", RULES)
def test_the_step_on_show_is_the_step_of_the_real_run(method):
    run = example("helmholtz", *ssa.METHODS, k=2, m=20)
    basis = cut_basis(run, method)
    for j in (1, 15):
        step = take_step(run, basis, j)
        taken = step.choices[method]
        assert taken.indices.tolist() == np.flatnonzero(basis.H[:j, j - 1]).tolist()
        assert step.cond == pytest.approx(np.linalg.cond(basis.V[:, :j]))
        assert taken.cond == pytest.approx(np.linalg.cond(basis.V[:, : j + 1]))


def test_the_two_fractions_give_the_new_column_of_the_inverse():
    run = example("convdiff3d", *RULES, k=3, m=40)
    basis = cut_basis(run, "lookahead")
    choices = take_step(run, basis, 40).choices
    column = np.linalg.inv(np.linalg.qr(basis.SV).R)[:, -1]
    taken = choices["lookahead"]
    assert 1 + taken.coefficient_term + taken.residual_term == pytest.approx(column @ column)
    lowest = min(choice.coefficient_term for choice in choices.values())
    assert choices["pinv"].coefficient_term == pytest.approx(lowest)


def test_a_step_past_the_limit_on_cond_falls_back_to_the_last_one():
    run = example("graph", *RULES, k=1, m=80)
    basis = cut_basis(run, "truncated")
    step = take_step(run, basis, 80)
    assert step.j == len(basis.cond) - 1 < 80
    assert COND_LIMIT / 10 < step.choices["truncated"].cond <= COND_LIMIT


@pytest.mark.parametrize("family", ["helmholtz", "graph"])
@pytest.mark.parametrize("method", ["truncated", "pinv", "corr"])
def test_the_bounds_enclose_a_real_run_where_they_are_drawn(family, method):
    measured = bounds.growth_of_run(example(family, method, k=2, m=40))
    holds = measured.holds
    assert 0 < holds.sum() < len(holds)
    assert np.array_equal(np.isfinite(measured.sigma_bound), holds)
    assert np.array_equal(np.isfinite(measured.cond_bound), holds)
    assert at_most(measured.cond, measured.eta_bound)
    assert at_most(measured.cond[holds], measured.cond_bound[holds])
    assert at_most(measured.sigma_bound[holds], measured.sigma[holds])


@pytest.mark.parametrize("ratio", [0.05, 0.5, 0.95])
def test_the_worst_case_lies_on_the_theorem(ratio):
    worst, cloud = worst_case.worst_case(ratio), worst_case.sharpness(ratio)
    assert_allclose(worst.growth.sigma, worst.growth.sigma_bound, rtol=ROUNDING)
    assert (cloud.random >= cloud.bound * (1 - 1e-9)).all()
    assert cloud.worst == pytest.approx(np.interp(ratio, cloud.ratios, cloud.bound), rel=1e-3)
    if ratio == 0.5:
        assert worst.envelope[0] == pytest.approx(np.sqrt(0.5))
        assert at_most(worst.growth.sigma, worst.envelope)
    else:
        assert np.isnan(worst.envelope).all()


def test_the_worst_case_steepens_with_r_towards_its_limit():
    rates = []
    for ratio in np.arange(1, 20) / 20:
        worst = worst_case.worst_case(ratio).growth
        factors = (worst.sigma / worst.sigma_before) ** 2
        assert worst.holds.all()
        assert worst.alpha[-1] < worst.alpha[0]
        assert (factors <= (1 - ratio**2) * (1 + 1e-4)).all()
        assert factors[0] < factors[-1]
        rates.append(factors[-1])
    assert (np.diff(rates) < 0).all()
    assert rates[9] == pytest.approx(0.75, abs=1e-4)


def test_a_tie_is_called_a_tie():
    curves = {"pinv": np.full(81, 100.0), "greedy": np.full(81, 105.0), "truncated": np.ones(40)}
    assert "**pinv** and **greedy** tie" in lookahead.summary(curves)
    apart = curves | {"greedy": np.full(81, 120.0)}
    assert lookahead.leaders(apart, 81) == ["pinv"]
    assert lookahead.leaders(apart, 90) == ["pinv", "greedy"]  # both cut
