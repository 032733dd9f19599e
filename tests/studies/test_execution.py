from dataclasses import replace

import pytest

from ssa_explorer.runs.run import Run
from ssa_explorer.studies.execution import Execution, LocalWorkers
from ssa_explorer.studies.study import SAME_STEPS, Study
from ssa_explorer.workers.watch import Watcher
from tests.browser import wait_until
from tests.runs.pools import forget_results, reused_pool


@pytest.fixture
def pool(tmp_path_factory, monkeypatch):
    with reused_pool(tmp_path_factory) as pool:
        monkeypatch.setattr("ssa_explorer.studies.execution.shared_pool", lambda: pool)
        yield pool


def carried_out(study):
    execution = Execution(study)
    list(execution.compute(LocalWorkers("study")))
    return execution.cases[0].outcomes


def test_a_study_waits_for_a_full_queue(pool, monkeypatch):
    monkeypatch.setenv("SSA_MAX_QUEUE", "1")
    endless = Run("gallery/laplacian:300", ("full",), m=2000)
    visitors = Watcher(pool, "first"), Watcher(pool, "second")
    wait_until(lambda: visitors[0].look([endless])[0].methods)
    visitors[1].look([replace(endless, seed=1)])
    execution = Execution(Study(matrices=("gallery/grcar:50",), methods=("pinv",), m=9))
    steps = execution.compute(LocalWorkers("study"))
    next(steps)
    assert execution.ended == 0 and "queue" in execution.activity
    for visitor in visitors:
        visitor.cancel()
    list(steps)
    assert execution.cases[0].outcomes["pinv"].basis_size == 9


def test_gmres_reserves_only_the_steps_that_it_needs(pool, monkeypatch):
    study = Study.of_kind(SAME_STEPS, matrices=("gallery/laplacian:40",), methods=("pinv",))
    assert not Execution(study).misfits()
    roomy = carried_out(study)
    assert 100 < roomy["full"].steps < 300  # so the first trial is too short

    forget_results()
    monkeypatch.setenv("SSA_MAX_MEMORY", "106M")
    assert "laplacian:40 (only if GMRES needs more than" in Execution(study).misfits()
    monkeypatch.setenv("SSA_MAX_MEMORY", "103M")
    assert "no more fit in memory" in carried_out(study)["full"].error
    monkeypatch.setenv("SSA_MAX_MEMORY", "200M")
    tight = carried_out(study)["full"]
    assert tight.steps == roomy["full"].steps
    assert tight.residual == pytest.approx(roomy["full"].residual, rel=1e-2)


def test_a_study_never_mixes_two_versions_of_a_rule(pool, monkeypatch, tmp_path):
    file = tmp_path / "idea.py"
    monkeypatch.setenv("SSA_RULES", str(file))
    file.write_text("def mine(step):\n    return step.fit([0])\n")
    names = tuple(f"gallery/grcar:{n}" for n in range(50, 55))
    execution = Execution(Study(matrices=names, methods=("mine",), m=9))
    steps = execution.compute(LocalWorkers("study"))
    while not execution.ended:
        next(steps)
    file.write_text("def mine(step):\n    return [], []\n")
    list(steps)
    assert [case.outcomes["mine"].vector_updates for case in execution.cases] == [0] * 5
