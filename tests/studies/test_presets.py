import csv
import math

import numpy as np
import pytest

from ssa_core import basis_size, trace
from ssa_explorer.matrices import load_named
from ssa_explorer.runs.inputs import start_vector
from ssa_explorer.runs.link import Scene
from ssa_explorer.studies.presets import PRESETS
from ssa_explorer.studies.study import Study

BY_TITLE = {preset.title: preset for preset in PRESETS}


def runs_of(target):
    return [target.run] if isinstance(target, Scene) else target.runs()


def stand_in(title, methods, matrix=""):
    run = next(run for run in runs_of(BY_TITLE[title].stand_in) if matrix in run.matrix)
    problem = load_named(run.matrix)
    b = start_vector(run.b, run.seed, problem)
    return [trace(problem.A, b, run.m, **run.arguments(method)) for method in methods.split()]


def test_every_experiment_of_the_paper_has_its_settings():
    found = set()
    for preset in PRESETS:
        run, *others = runs_of(preset.target)
        if preset.stand_in and "lookahead" not in run.methods:
            assert (run.sketch, run.bound, run.precond) == ("srht", 1e12, "none")
            where = len(others) + 1 if others else run.matrix
            at = getattr(preset.target, "at", 0)
            found.add((where, len(run.methods), run.k, run.m, run.s, run.b, run.rtol, at))
            assert run.max_cond == (1e15 if run.rtol == 1e-8 else math.inf)
    assert found == {
        *(("Norris/torso3", 9, k, 100, 200, "random", 0, 0) for k in (2, 5)),
        *((80, 9, k, m, 2 * m, "random", 0, 0) for k, m in ((2, 100), (5, 150), (10, 200))),
        *((80, 9, 5, 150, 300, b, 0, 0) for b in ("e1", "e1-perturbed")),
        (10, 6, 5, 600, 1202, "random", 1e-8, 0),
        (10, 6, 5, 1600, 3202, "random", 1e-12, 0),
        *(
            (name, 6, 5, 400, 802, "random", 0, at)
            for name in ("Norris/torso3", "Norris/stomach", "FEMLAB/poisson3Db")
            for at in (200, 0)
        ),
    }


def test_the_profiles_use_the_matrices_of_the_paper(shared):
    with (shared / "reference" / "paper-matrices.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert set(BY_TITLE["k = 5, m = 150"].target.matrices) == {row["name"] for row in rows}
    solved = {row["name"] for row in rows if row["in_sgmres_set"] == "yes"}
    assert set(BY_TITLE["Stop at cond 10¹⁵"].target.matrices) == solved


def test_whatever_needs_a_download_has_a_stand_in_from_the_gallery():
    for preset in PRESETS:
        offline = preset.stand_in or preset.target
        assert all(run.matrix.startswith("gallery/") for run in runs_of(offline))
        assert isinstance(offline, Study) == isinstance(preset.target, Study)


def test_the_stand_ins_for_growth_show_the_papers_effects():
    truncated, pinv, pinv2 = stand_in("torso3, k = 2", "truncated pinv pinv2")
    assert basis_size(truncated.cond) < basis_size(pinv2.cond) < basis_size(pinv.cond) == 100
    corr, truncated, pinv2 = stand_in("torso3, k = 5", "corr truncated pinv2")
    assert corr.cond[-1] > 1e12 > truncated.cond[-1] > 100 * pinv2.cond[-1]


@pytest.mark.parametrize(
    ("title", "pinv_wins"), [("Start vector e₁", False), ("Start vector e₁ + 10⁻¹⁵·1", True)]
)
def test_the_stand_ins_for_start_vectors_show_the_papers_effects(title, pinv_wins):
    truncated, pinv = stand_in(title, "truncated pinv", "grcar")
    assert (basis_size(pinv.cond) >= basis_size(truncated.cond)) == pinv_wins


def test_the_stand_ins_for_ill_conditioned_bases_show_the_papers_effects():
    truncated, pinv = stand_in("torso3, spectrum at m = 400", "truncated pinv")
    assert truncated.residual[-1] < 1e-13 < 1e-10 < pinv.residual[-1]

    full, *sketched = stand_in("stomach, spectrum at m = 400", "full truncated pinv omp")
    assert all(one.residual[-1] > 30 * full.residual[-1] for one in sketched)

    truncated, pinv = stand_in("poisson3Db, spectrum at m = 400", "truncated pinv")
    assert truncated.residual[-1] < 1e-12 < 1e-8 < pinv.residual[-1]
    tiny = [np.sum(one.singular_values(400) < 1e-8) for one in (truncated, pinv)]
    assert 2 * tiny[0] < tiny[1]
