"""Workers that are slow to start, or never do."""

import psutil
import pytest

from ssa_explorer.results.view import State
from ssa_explorer.workers import pool as pools
from tests.browser import wait_until
from tests.runs.gates import job_with_rule, wait_for_end, waiting_for
from tests.runs.pools import start_workers_without_numba

ENDLESS = "import time\ntime.sleep(999)\n"


@pytest.fixture
def gate(tmp_path, monkeypatch):
    """A new worker does not get past Python's own start until this file exists."""
    folder = tmp_path / "slow"
    folder.mkdir()
    (folder / "sitecustomize.py").write_text(waiting_for(folder / "gate"))
    monkeypatch.syspath_prepend(folder)
    start_workers_without_numba(monkeypatch)
    return folder / "gate"


def test_the_time_limit_counts_from_when_the_worker_begins(new_pool, gate):
    rounds = []
    new_pool.is_present = lambda watcher: rounds.append(watcher) or True
    job = job_with_rule("job", ENDLESS, seconds=1e-6)
    new_pool.want("visitor", [job])
    wait_until(lambda: len(rounds) >= 3)  # so the pool has twice looked for jobs that are over time
    assert job.state is State.RUNNING
    gate.touch()
    wait_for_end(new_pool, job)
    assert "time limit of 1e-06 s" in job.error


def test_a_worker_that_never_starts_is_killed_and_fails_its_job(new_pool, gate, monkeypatch):
    before = set(psutil.Process().children())
    job = job_with_rule("job", "# more than a pipe holds\n" * 50_000)
    new_pool.want("visitor", [job])
    (worker,) = set(psutil.Process().children()) - before
    monkeypatch.setattr(pools, "_START_SECONDS", 0.01)
    wait_for_end(new_pool, job)
    assert job.error == "No worker could start within 0.01 s."
    wait_until(lambda: not worker.is_running())
