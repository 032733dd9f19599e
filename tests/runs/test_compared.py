"""Several values of one setting: the scene, its link and its sweep."""

from dataclasses import replace

import pytest

from ssa_explorer.runs import link
from ssa_explorer.runs.link import Compared, Scene
from ssa_explorer.runs.run import Run
from ssa_explorer.studies import link as study_link
from ssa_explorer.studies.study import Study


@pytest.mark.parametrize(
    ("text", "values"),
    [("k:10,2,5", [2, 10]), ("seed:0-2", [1, 2]), ("s:400", [400]), ("sketch:dct", ["dct"])],
)
def test_a_link_holds_the_values_and_the_sweep_holds_their_runs(text, values):
    scene, problems = link.scene_from_query({"compare": text, "precond": "ilu", "bound": "1e8"})
    name = text.partition(":")[0]
    assert not problems
    assert scene.beside == [replace(scene.run, **{name: value}) for value in values]
    assert link.scene_from_query(link.scene_to_query(scene)) == (scene, [])
    sweep = Study.sweeping(scene)
    assert {scene.run, *scene.beside} <= set(sweep.runs())
    assert study_link.from_query(study_link.to_query(sweep)) == (sweep, [])


@pytest.mark.parametrize("text", ["", "k", "k:0", "m:5", "seed:0-99", "k:1-5,7-11", "sketch:1-2"])
def test_a_bad_comparison_is_named_and_left_out(text):
    scene, (problem,) = link.scene_from_query({"compare": text, "k": "3"})
    assert scene == Scene(Run(k=3))
    assert problem.startswith("compare = ")


def test_a_run_that_is_both_pinned_and_compared_is_drawn_once():
    scene = Scene(Run(), pinned=Run(k=2), compared=Compared("k", (2, 3)))
    assert [(run.k, scene.name_of(run)) for run in scene.beside] == [(3, "compared"), (2, "pinned")]


def test_the_sweep_of_a_restarted_run_is_that_of_one_cycle():
    sweep = Study.sweeping(Scene(Run(m=5000, restart=40, rtol=1e-8)))
    assert (sweep.m, sweep.s, sweep.restart, sweep.rtol) == (40, (80,), 0, 0)
