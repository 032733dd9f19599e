"""Which settings reach a method, and so its key."""

import numpy as np
import pytest

from ssa_explorer.matrices import MatrixFacts
from ssa_explorer.runs import link
from ssa_explorer.runs.run import Run
from tests.runs.test_results import computed

FACTS = MatrixFacts("A/b", "b", n=50, nnz=200, is_complex=False, digest="a", b_digest="b")


def test_without_a_random_b_the_seed_matters_only_to_a_sketch():
    first, second = Run(b="ones", seed=1), Run(b="ones", seed=2)
    assert first.result_key("full", FACTS) == second.result_key("full", FACTS)
    assert first.result_key("pinv", FACTS) != second.result_key("pinv", FACTS)


def test_asking_for_more_eigenvalues_gives_another_result():
    one, four = (Run("gallery/grcar:50", ("full",), m=20, task="eigs", nev=nev) for nev in (1, 4))
    assert one.result_key("full", FACTS) != four.result_key("full", FACTS)
    # The curve is that of the worst wanted pair.
    worst_of_one, worst_of_four = (computed(run).traces["full"].residual for run in (one, four))
    assert np.nanmax(worst_of_four / worst_of_one) > 1.01


@pytest.mark.parametrize(
    ("name", "text", "its_task"),
    [
        ("precond", "ilu", "solve"),
        ("restart", "9", "solve"),
        ("f", "log", "funm"),
        ("t", "-3", "funm"),
        ("nev", "4", "eigs"),
        ("which", "SR", "eigs"),
    ],
)
@pytest.mark.parametrize("task", ["solve", "funm", "eigs"])
def test_a_setting_of_one_task_is_dropped_by_the_others(name, text, its_task, task):
    run, problems = link.from_query({"task": task, name: text})
    if task == its_task:
        assert link.to_query(run)[name] == text and not problems
        assert run.result_key("pinv", FACTS) != Run(task=task).result_key("pinv", FACTS)
    else:
        assert run == Run(task=task)
        assert problems == [f"{name} = {text} has no use with task = {task}."]


@pytest.mark.parametrize(("precision", "largest"), [("double", "1e16"), ("single", "1e7")])
def test_the_largest_bound_of_a_precision_is_kept(precision, largest):
    run, problems = link.from_query({"precision": precision, "bound": largest})
    assert (run.bound, problems) == (float(largest), [])
