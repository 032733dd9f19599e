"""What the lessons draw must bear out what they say."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ssa_core as ssa
from ssa_explorer.learn import growth, sketching
from ssa_explorer.learn.example import COND_LIMIT, RULES, Example, run
from ssa_explorer.learn.step import take_step
from ssa_explorer.matrices import gallery

ROUNDING = 1e-5  # ten times the rounding error at COND_LIMIT


def at_most(smaller, larger):
    return bool((smaller <= larger * (1 + ROUNDING)).all())


def test_gaussian_distortion_is_near_the_estimate():
    measured = sketching.distortions("gaussian", 40, sparse=False)
    spread = np.sqrt(40 / np.array(measured.sizes))
    assert_allclose(measured.least.mean(axis=1), 1 - spread, atol=0.07)
    assert_allclose(measured.greatest.mean(axis=1), 1 + spread, atol=0.07)
    assert at_most(measured.least[:, :1], measured.samples)
    assert at_most(measured.samples, measured.greatest[:, :1])


def test_countsketch_loses_a_direction_among_the_axes_only():
    assert sketching.distortions("countsketch", 20, sparse=True).least[2, 0] < 1e-12
    assert sketching.distortions("countsketch", 20, sparse=False).least[2, 0] > 0.1


@pytest.mark.parametrize("family", gallery.FAMILIES)
@pytest.mark.parametrize(
    ("method", "sketch", "oversampling"), [("pinv", "srht", 1.1), ("truncated", "gaussian", 12)]
)
def test_the_curves_stay_in_their_bands(family, method, sketch, oversampling):
    bands = sketching.bands(Example(family, method, 5, 40, sketch, oversampling))
    assert len(bands.gmres) > 20
    assert at_most(bands.cond, bands.sketched_cond * bands.kappa)
    assert at_most(bands.sketched_cond / bands.kappa, bands.cond)
    assert at_most(bands.gmres, bands.sgmres)
    assert at_most(bands.sgmres, bands.sgmres_limit)


@pytest.mark.parametrize("method", RULES)
def test_the_step_on_show_is_the_step_of_the_real_run(method):
    example = Example("helmholtz", method, 2, 20)
    basis = run(example)
    for j in (1, 15):
        step = take_step(example, basis, j, tuple(ssa.METHODS))
        taken = step.outcomes[method]
        assert taken.indices.tolist() == np.flatnonzero(basis.H[:j, j - 1]).tolist()
        assert step.cond == pytest.approx(np.linalg.cond(basis.V[:, :j]))
        assert taken.cond == pytest.approx(np.linalg.cond(basis.V[:, : j + 1]))


def test_the_two_fractions_give_the_new_column_of_the_inverse():
    example = Example("convdiff3d", "lookahead", 3, 40)
    basis = run(example)
    outcomes = take_step(example, basis, 40, RULES).outcomes
    column = np.linalg.inv(np.linalg.qr(basis.SV).R)[:, -1]
    taken = outcomes["lookahead"]
    assert 1 + taken.coefficient_term + taken.residual_term == pytest.approx(column @ column)
    lowest = min(outcome.coefficient_term for outcome in outcomes.values())
    assert outcomes["pinv"].coefficient_term == pytest.approx(lowest)


def test_a_step_past_the_limit_on_cond_falls_back_to_the_last_one():
    example = Example("graph", "truncated", 1, 80)
    basis = run(example)
    step = take_step(example, basis, 80, RULES)
    assert step.j == len(basis.cond) - 1 < 80
    assert COND_LIMIT / 10 < step.outcomes["truncated"].cond <= COND_LIMIT


@pytest.mark.parametrize("family", ["helmholtz", "graph"])
@pytest.mark.parametrize("method", ["truncated", "pinv", "corr"])
def test_the_bounds_enclose_a_real_run_where_they_are_drawn(family, method):
    measured = growth.growth_of_run(Example(family, method, 2, 40))
    holds = measured.holds
    assert 0 < holds.sum() < len(holds)
    assert np.array_equal(np.isfinite(measured.sigma_bound), holds)
    assert np.array_equal(np.isfinite(measured.cond_bound), holds)
    assert at_most(measured.cond, measured.eta_bound)
    assert at_most(measured.cond[holds], measured.cond_bound[holds])
    assert at_most(measured.sigma_bound[holds], measured.sigma[holds])


@pytest.mark.parametrize("ratio", [0.05, 0.5, 0.95])
def test_the_worst_case_lies_on_the_theorem(ratio):
    worst, cloud = growth.worst_case(ratio), growth.sharpness(ratio)
    assert_allclose(worst.growth.sigma, worst.growth.sigma_bound, rtol=ROUNDING)
    assert at_most(cloud.bound, cloud.random)
    assert cloud.worst == pytest.approx(np.interp(ratio, cloud.ratios, cloud.bound), rel=1e-3)
    if ratio == 0.5:
        assert worst.envelope[0] == pytest.approx(np.sqrt(0.5))
        assert at_most(worst.growth.sigma, worst.envelope)
    else:
        assert np.isnan(worst.envelope).all()
