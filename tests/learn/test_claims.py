"""Each lesson's “Try it” at the settings that it names, and its sentences on their numbers."""

import re

import numpy as np
import pytest
import scipy.sparse.linalg
from numpy.testing import assert_allclose

import ssa_core as ssa
from ssa_explorer.learn import growth, krylov, sketching, stalls, tasks
from ssa_explorer.learn.example import (
    RULES,
    UNSKETCHED,
    Example,
    condition_curves,
    leaders,
    run,
)
from ssa_explorer.learn.step import take_step
from ssa_explorer.matrices import gallery
from ssa_explorer.ui.learn import krylov as krylov_page
from ssa_explorer.ui.learn import selection as selection_page
from ssa_explorer.ui.learn import sketching as sketching_page
from ssa_explorer.ui.learn import stalls as stalls_page
from ssa_explorer.ui.learn import tasks as tasks_page
from tests.rounding import either_rounding  # noqa: F401

pytestmark = pytest.mark.usefixtures("either_rounding")

RIVALS = ("truncated", "pinv", "greedy", "lookahead")


@pytest.mark.parametrize("family", gallery.FAMILIES)
def test_the_three_bases_agree_with_scipys_gmres_until_the_plain_one_fails(family):
    example = Example(family, "truncated", 2, krylov.STEPS)
    bases, (A, b, _) = krylov.bases(example), example.problem()
    x, _ = scipy.sparse.linalg.gmres(A, b.astype(A.dtype), rtol=0, restart=8, maxiter=1)
    for basis in bases.values():
        assert basis.residual[7] == pytest.approx(np.linalg.norm(b - A @ x) / np.linalg.norm(b))
    plain, full = bases["plain"], bases["full"]
    assert_allclose(full.cond, 1)
    assert plain.residual[-1] > 3 * full.residual[-1]
    first = np.argmax(plain.cond > 1e15) + 1
    assert f"passes $10^{{15}}$ with {first} vectors" in krylov_page.summary("plain", plain)
    assert "ends at $1.0$" in krylov_page.summary("full", full)


def test_the_plain_basis_stops_helping_and_a_larger_k_lasts_longer():
    low, high = (krylov.bases(Example("convdiff3d", "truncated", k, krylov.STEPS)) for k in (2, 8))
    soon = ssa.basis_size(low["plain"].cond, 1e15) + 10
    plain, full = (np.log10(low[x].residual[soon] / low[x].residual[-1]) for x in ("plain", "full"))
    lasts = [ssa.basis_size(one["truncated"].cond, 1e15) for one in (low, high)]
    assert plain < 0.2 * full
    assert lasts[0] + 10 < lasts[1]


@pytest.mark.parametrize("kind", ["gaussian", "srht"])
def test_the_distortion_at_twice_the_dimension_is_typically_four_to_six(kind):
    measured = [sketching.distortions(kind, d, sparse=False) for d in (10, 20, 30, 40)]
    index = sketching.OVERSAMPLINGS.index(2)
    assert 4 < np.median([one.greatest[index] / one.least[index] for one in measured]) < 6


def test_the_bands_flare_as_the_basis_fills_a_small_sketch():
    small, usual = (
        sketching.bands(Example("helmholtz", "pinv", 5, 40, "srht", x)) for x in (1.1, 2)
    )
    assert small.kappa[-1] > 3 * max(usual.kappa[-1], small.kappa[20])


def test_the_method_changes_cond_but_not_the_residual_unless_cond_ends_the_run():
    found = [sketching.bands(Example("helmholtz", method, 5, 40)) for method in RULES]
    for bands in found:
        assert_allclose(bands.sgmres, found[0].sgmres[: len(bands.sgmres)], rtol=1e-5)
        assert "less than 0.1%" in sketching_page.effect_of_basis(bands)
    assert max(one.cond[-1] for one in found) > 10 * min(one.cond[-1] for one in found)
    assert "curves end" not in sketching_page.effect_of_basis(found[RULES.index("pinv")])

    cut = sketching.bands(Example("graph", "corr", 5, 40))
    assert len(cut.sgmres) < 30
    assert re.search(
        f"these {len(cut.sgmres)} steps.*curves end", sketching_page.effect_of_basis(cut)
    )
    off = sketching.Bands(cut.kappa, cut.cond, cut.cond, cut.gmres, 1.5 * cut.ideal, cut.ideal)
    assert "up to 50.0%" in sketching_page.effect_of_basis(off)


def test_the_rules_part_at_the_third_step_and_lanczos_needs_no_sketch():
    example = Example("graph", "pinv", 2, 30)
    first, second, third = (take_step(example, run(example), j, RULES).outcomes for j in (1, 2, 3))
    for step in (first, second):
        assert len({tuple(outcome.indices) for outcome in step.values()}) == 1
    assert (third["pinv"].indices.min(), third["truncated"].indices.min()) == (0, 1)

    curves = condition_curves(Example("laplacian", "pinv", 2, 30), RULES)
    assert_allclose(curves["truncated"], 1)
    assert all(cond[-1] > 1.5 for method, cond in curves.items() if method not in UNSKETCHED)


def test_only_the_run_whose_space_stops_growing_stalls_but_the_sign_can_mislead():
    def race(family, method):
        courses = stalls.race(Example(family, method, 2, stalls.STEPS, rows=stalls.ROWS))[1]
        gmres = courses.pop("full").residual[-1]
        return courses, gmres, {x: stalls_page.summary(x, c, gmres) for x, c in courses.items()}

    courses, gmres, said = race("convdiff2d", "pinv")
    truncated, pinv = courses.values()
    assert max(truncated.ill_from, pinv.ill_from) < len(pinv.cond) - 50
    assert pinv.late_share < 1e-14 < 1e-12 < truncated.new_share.min()
    assert truncated.residual[-1] < 5 * gmres
    assert pinv.residual[-1] > max(1e3 * gmres, pinv.residual[-50] / 3)
    assert "within a digit" in said["truncated"]
    assert f"{np.log10(pinv.residual[-1] / gmres):.1f} digits behind" in said["pinv"]
    assert f"at step {np.argmax(pinv.cond > 1e15) + 1}," in said["pinv"]

    courses, gmres, _ = race("convdiff2d", "omp")
    assert courses["omp"].residual[-1] < 5 * gmres

    courses, gmres, _ = race("grcar", "omp")
    assert courses["omp"].residual[-1] > 30 * gmres
    assert courses["omp"].ill_from
    assert courses["omp"].late_share > 1e-4

    assert "stays below" in race("laplacian", "truncated")[2]["truncated"]


def test_a_larger_k_keeps_the_theorem_in_force_at_more_steps():
    low, high = (growth.growth_of_run(Example("helmholtz", "pinv", k, 40)) for k in (4, 8))
    assert high.holds.sum() >= low.holds.sum() + 4
    assert high.alpha[:12].mean() < 0.7 * low.alpha[:12].mean()


def test_the_worst_case_steepens_with_r_towards_its_limit():
    rates = []
    for ratio in np.arange(1, 20) / 20:
        worst, cloud = growth.worst_case(ratio).growth, growth.sharpness(ratio)
        factors = (worst.sigma / worst.sigma_before) ** 2
        assert worst.holds.all()
        assert worst.alpha[-1] < worst.alpha[0]
        assert (factors <= (1 - ratio**2) * (1 + 1e-4)).all()
        assert factors[0] < factors[-1]
        assert (cloud.random >= cloud.bound * (1 - 1e-9)).all()
        rates.append(factors[-1])
    assert (np.diff(rates) < 0).all()
    assert rates[9] == pytest.approx(0.75, abs=1e-4)


def test_lookahead_pays_now_to_lead_later_but_truncated_leads_on_the_laplacian():
    example = Example("convdiff3d", "lookahead", 3, 80)
    outcomes = take_step(example, run(example), 50, RIVALS).outcomes
    price = {x: one.coefficient_term + one.residual_term for x, one in outcomes.items()}
    assert price["lookahead"] > 1.03 * price["greedy"]
    curves = condition_curves(example, RIVALS)
    assert 1e3 * curves["lookahead"][-1] < curves["greedy"][-1]
    said = selection_page.standing(curves)
    assert said.startswith("Here **lookahead** leads")
    assert f"truncated past $10^{{10}}$ since vector {len(curves['truncated']) + 1}" in said

    curves = condition_curves(Example("laplacian", "lookahead", 3, 80), RIVALS)
    assert 10 * curves["truncated"][-1] < curves["lookahead"][-1]
    assert selection_page.standing(curves).startswith("Here **truncated** leads")


def test_a_tie_is_called_a_tie():
    curves = {"pinv": np.full(81, 100.0), "greedy": np.full(81, 105.0), "truncated": np.ones(40)}
    assert "**pinv** and **greedy** tie" in selection_page.standing(curves)
    assert leaders(curves | {"greedy": np.full(81, 120.0)}, 81) == ["pinv"]
    assert leaders(curves | {"greedy": np.full(81, 120.0)}, 90) == ["pinv", "greedy"]  # both cut


def test_truncated_loses_the_eigenvalues_that_pinv_keeps():
    def errors(method, k):
        return [
            tasks.errors(task, Example(family, method, k, tasks.STEPS))
            for task, (family, _) in tasks.TASKS.items()
        ]

    function, pairs = errors("truncated", 5)
    assert pairs.values.min() < 3e-9 < 1e-2 < pairs.values[-1]
    assert f"at step {pairs.best_step}." in tasks_page.summary("truncated", function, pairs)
    function, pairs = errors("pinv", 5)
    assert pairs.values[-3:].max() < 1e-11
    assert function.values[-1] < 1e-7
    assert "after" not in tasks_page.summary("pinv", function, pairs)
    assert all(one.values[-1] > 1e-3 for one in errors("pinv", 1))
