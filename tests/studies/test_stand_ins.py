"""What each stand-in says, on the numbers that it draws. Each test quotes the words it checks."""

import bisect
import functools

import numpy as np
import pytest
import scipy.stats

from ssa_core import arnoldi, basis_size, trace
from ssa_explorer.matrices import load_named
from ssa_explorer.runs.inputs import start_vector
from ssa_explorer.studies import profiles
from ssa_explorer.studies.presets import PRESETS
from ssa_explorer.studies.results import Case, Outcome
from ssa_explorer.studies.study import SAME_STEPS
from tests.rounding import either_rounding  # noqa: F401

pytestmark = pytest.mark.usefixtures("either_rounding")

BY_TITLE = {preset.title: preset for preset in PRESETS}
REFITTING = ("omp", "sp", "greedy")
FOUR = ("pinv", *REFITTING)


def stand_in(title, *words):
    assert all(phrase in BY_TITLE[title].stand_in_shows for phrase in words)
    return BY_TITLE[title].stand_in


load = functools.cache(load_named)


def system(run):
    problem = load(run.matrix)
    return problem.A, start_vector(run.b, run.seed, problem)


def traced(run, method):
    return trace(*system(run), run.m, **run.arguments(method))


@functools.cache
def gmres_of(run):
    """It makes no choices, so one rounding stands for both."""
    return traced(run, "full")


def traces(run, methods=()):
    return {x: gmres_of(run) if x == "full" else traced(run, x) for x in methods or run.methods}


def size_of(run, method):
    """The steps far past the bound are left out. cond(V_j) rises with j, so bisection finds it."""
    basis = arnoldi(*system(run), run.m, max_cond=10 * run.bound, **run.arguments(method))
    R = np.linalg.qr(basis.V[:, : run.m], mode="r")
    size = bisect.bisect(range(1, len(R) + 1), run.bound, key=lambda j: np.linalg.cond(R[:j, :j]))
    assert size < len(R) or size == run.m, "it stopped short of the bound"
    return size


def sizes(run, *methods):
    return {method: size_of(run, method) for method in methods}


def digits_lost(study):
    cases = []
    for run in study.runs():
        case = Case(run, run.matrix, follows_gmres=study.kind == SAME_STEPS)
        while waiting := case.next_run:
            found = traces(waiting)
            case = case.given({x: Outcome.of(one, study.bound) for x, one in found.items()})
        cases.append(case)
    return {one.method: one.mean for one in profiles.standings(study, cases)}


def tiny(one, j):
    return np.count_nonzero(one.singular_values(j) < 1e-8)


@pytest.mark.parametrize(
    ("title", "words", "lead"),
    [
        ("k = 5, m = 150", "a tenth more vectors than truncated. None reaches m", 1.13),
        ("k = 10, m = 200", "a fifth more vectors than truncated. None reaches m", 1.23),
    ],
)
def test_selection_builds_longer_bases(title, words, lead):
    runs = stand_in(title, words, "four small").runs()
    assert len(runs) == 4
    for run in runs:
        size = sizes(run, "truncated", *FOUR)
        assert all(size[method] > lead * size["truncated"] for method in FOUR)
        assert max(size.values()) < run.m - 10


def test_selection_leads_with_two_vectors_a_step():
    runs = stand_in("k = 2, m = 100", "pinv builds at least a tenth more", "On average").runs()
    table = np.array([[*sizes(run, "truncated", *FOUR).values()] for run in runs])
    leads = table[:, 1:] / table[:, :1]
    assert leads[:, 0].min() > 1.13
    assert scipy.stats.gmean(leads).min() > 1.13


def test_the_start_vector_decides_on_grcar_alone():
    *plain, grcar = stand_in("Start vector e₁", "exactly orthogonal", "far short").runs()
    truncated, pinv = traces(grcar, ("truncated", "pinv")).values()
    assert truncated.steps == grcar.m
    assert truncated.cond[-1] == pytest.approx(1, abs=1e-13)
    assert basis_size(pinv.cond) < 0.6 * grcar.m

    *perturbed, grcar = stand_in("Start vector e₁ + 10⁻¹⁵·1", "ties with truncated at m").runs()
    for one in traces(grcar, ("truncated", "pinv")).values():
        assert one.steps == grcar.m
        assert one.cond[-1] < 1e11
    for run in (*plain, *perturbed):
        size = sizes(run, "truncated", "pinv")
        assert 1.08 * size["truncated"] < size["pinv"] < run.m


def test_growth_on_one_matrix():
    run = stand_in("torso3, k = 2", "stays below 10¹²", "later pinv2").run
    found = traces(run, ("truncated", "pinv2", *FOUR))
    assert all(found[method].cond[-1] < 3e11 for method in FOUR)
    assert basis_size(found["truncated"].cond) + 5 < basis_size(found["pinv2"].cond) < run.m - 2

    run = stand_in("torso3, k = 5", "far below truncated", "far above it").run
    found = traces(run, ("truncated", "corr", "pinv2", *FOUR))
    cond = {method: one.cond[-1] for method, one in found.items()}
    assert all(100 * cond[method] < cond["truncated"] for method in ("pinv2", *FOUR))
    assert cond["corr"] > 100 * cond["truncated"]


def test_truncated_loses_most_when_a_large_cond_stops_the_run():
    lost = digits_lost(stand_in("Stop at cond 10¹⁵", "truncated loses the most", "over one more"))
    assert lost["truncated"] > lost["pinv"] + 1.3
    assert lost.pop("truncated") > max(lost.values()) + 0.5


def test_pinv_loses_most_when_nothing_stops_the_run():
    lost = digits_lost(stand_in("As many steps as GMRES", "pinv loses the most"))
    assert lost.pop("pinv") > max(lost.values()) + 0.5


def spectra(matrix, early, late):
    """GMRES and the sketched methods, in the run that two presets show at steps 200 and 400."""
    first = stand_in(f"{matrix}, spectrum at m = 200", "At step 200, with k = 2", *early)
    second = stand_in(f"{matrix}, spectrum at m = 400", "At step 400, with k = 2", *late)
    assert (first.run, first.at, first.run.k, first.run.m) == (second.run, 200, 2, 400)
    found = traces(first.run)
    return found.pop("full"), found


def test_the_stand_in_for_torso3():
    gmres, found = spectra("torso3", ["about half", "far larger"], ["only pinv has stalled"])
    pinv = found["pinv"]
    assert 80 <= tiny(pinv, 200) <= 120
    for method in REFITTING:
        assert tiny(found[method], 200) < 8
        assert pinv.cond[199] > 1e3 * found[method].cond[199]
    assert all(one.cond[-1] > 2e15 for one in found.values())
    assert found.pop("pinv").residual[200:].min() > 1e-10
    assert all(one.residual[-1] < 1e-13 for one in (gmres, *found.values()))


def test_the_stand_in_for_stomach():
    gmres, found = spectra("stomach", ["pinv has the most", "lags most"], ["two digits or more"])
    for method, one in found.items():
        assert method == "pinv" or tiny(found["pinv"], 200) > 1.5 * tiny(one, 200)
        assert method == "truncated" or found["truncated"].residual[199] > 3 * one.residual[199]
        assert one.cond[-1] > 2e15
        assert one.residual[-1] > 200 * gmres.residual[-1]


def test_the_stand_in_for_poisson3db():
    gmres, found = spectra("poisson3Db", ["worst cond", "above 0.1", "level"], ["over twice"])
    truncated, pinv = found.pop("truncated"), found["pinv"]
    assert all(truncated.cond[199] > 100 * one.cond[199] for one in found.values())
    assert np.mean(truncated.singular_values(200) > 0.1) > 0.7
    assert truncated.residual[199] < 1.5 * gmres.residual[199]
    assert max(truncated.residual[-1], gmres.residual[-1]) < 1e-13
    assert pinv.residual[200:].min() > 1e-7
    assert tiny(pinv, 400) > 3 * tiny(truncated, 400)


def test_the_seed_alone_moves_a_basis_size_by_tens():
    preset = BY_TITLE["How much is luck?"]
    assert "by tens of vectors" in preset.look_for
    runs = [run for run in preset.target.runs() if run.k == 2 and run.s == 200]
    for sketch in preset.target.sketch:
        found = [sizes(run, "pinv")["pinv"] for run in runs if run.sketch == sketch]
        assert max(found) - min(found) >= 20
