import pytest

from ssa_explorer import matrices
from ssa_explorer.runs.run import Run
from ssa_explorer.studies import background, execution
from ssa_explorer.studies.background import Phase, open_study
from ssa_explorer.studies.study import Study
from ssa_explorer.workers.watch import Watcher
from tests.browser import wait_until
from tests.runs.pools import reused_pool, start_workers_without_numba

FLOW = "mat/Tiny/flow.mat"
LONG = Study.of_kind("sweep", matrices=("gallery/graph:100",), m=10, seed=tuple(range(1000)))


def settled(shared):
    wait_until(lambda: not shared.is_active)
    return shared.phase


@pytest.fixture
def warm_pool(tmp_path_factory, monkeypatch):
    """For studies that download nothing, and so need no workers of their own."""
    with reused_pool(tmp_path_factory) as pool:
        monkeypatch.setattr(execution, "shared_pool", lambda: pool)
        monkeypatch.setattr(background, "shared_pool", lambda: pool)
        monkeypatch.setattr(background, "_studies", {})
        yield pool
        for shared in background._studies.values():
            shared.cancel()
            shared._thread.join()


@pytest.fixture
def fetching(site, pool, monkeypatch):
    """A study whose second matrix is a download."""
    start_workers_without_numba(monkeypatch)
    matrices.catalogue(fetch=True)
    return Study(matrices=("gallery/grcar:50", "Tiny/flow"), methods=("pinv",), m=10)


def test_nothing_is_downloaded_unasked_and_the_cache_shows_at_once(fetching, site, pool):
    explorer = Watcher(pool, "explorer")
    wait_until(lambda: explorer.look([Run("gallery/grcar:50", ("pinv",), m=10)])[0].traces)
    shared = open_study(fetching, "ann")
    assert settled(shared) is Phase.READY
    assert (shared.execution.ended, shared.download.matrices) == (1, 1)
    assert FLOW not in site.requests

    site.fail(FLOW, "404")
    shared.start()
    assert settled(shared) is Phase.DONE
    assert shared.execution.cases[1].has_failed
    shared.start()
    assert settled(shared) is Phase.DONE
    assert shared.execution.cases[1].outcomes["pinv"].basis_size == 10
    assert open_study(fetching, "bob") is shared


def test_explore_is_served_while_a_study_holds_every_worker(fetching, site, pool):
    site.fail(FLOW, "stall")
    shared = open_study(fetching.changed(matrices=("Tiny/flow",)), "ann")
    shared.start()
    wait_until(lambda: FLOW in site.requests)
    explorer = Watcher(pool, "explorer")
    wait_until(lambda: explorer.look([Run("gallery/grcar:60", ("pinv",), m=10)])[0].traces)
    shared.leave("ann")  # it was asked for, so it goes on
    assert shared.phase is Phase.RUNNING
    site.resume.set()
    assert settled(shared) is Phase.DONE


def test_a_cancelled_study_frees_the_workers_and_waits_to_be_resumed(warm_pool):
    shared = open_study(LONG, "ann")
    wait_until(lambda: shared.execution.ended)
    shared.cancel()
    wait_until(lambda: not warm_pool.watchers())
    assert settled(open_study(LONG, "bob")) is Phase.CANCELLED
    ended = shared.execution.ended
    shared.start()
    wait_until(lambda: shared.execution.ended > ended)


def test_a_study_ends_when_its_last_visitor_has_gone(warm_pool, monkeypatch):
    shared = open_study(LONG, "ann")
    open_study(LONG, "bob")
    shared.leave("ann")
    assert shared.is_active
    shared.leave("bob")
    assert shared.phase is Phase.READY

    monkeypatch.setattr(background, "GIVE_UP_SECONDS", 0.01)
    open_study(LONG, "ann")
    wait_until(lambda: shared.execution.ended >= 2)
    warm_pool.is_present = lambda watcher: watcher != "ann"  # her tab closes
    assert settled(shared) is Phase.READY
    assert not warm_pool.watchers()


def test_only_so_many_studies_run_at_once(warm_pool, monkeypatch):
    monkeypatch.setattr(background, "MAX_RUNNING", 1)
    first = open_study(LONG, "ann")
    wait_until(lambda: first.phase is Phase.RUNNING)
    second = open_study(Study(), "bob")
    assert settled(second) is Phase.READY
    assert "The server is busy" in second.problem
