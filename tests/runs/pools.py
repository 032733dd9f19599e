"""One pool for many tests, since starting its workers takes longer than most tests do."""

import atexit
import contextlib
import functools

import pytest

from ssa_explorer.results import store
from ssa_explorer.results.view import State
from ssa_explorer.storage import cache
from ssa_explorer.workers import replay, worker_handle
from ssa_explorer.workers.pool import Pool
from tests.browser import wait_until


class _ReusedPool(Pool):
    def __init__(self):
        super().__init__()
        self.names, self.jobs = set(), set()

    def want(self, watcher, jobs):
        wanted = super().want(watcher, jobs)
        self.names.add(watcher)
        self.jobs.update(wanted.values())
        return wanted

    def stop_all_jobs(self):
        self.slots, self.is_present = 0, lambda watcher: True
        # Only a job that is wanted can be cancelled, and some have lost their watchers.
        self.want("last", self.running())
        for name in self.names:
            self.cancel(name)
        wait_until(lambda: not self.running())
        self.names, self.jobs = set(), set()

    def running(self):
        return [job for job in self.jobs if job.state is State.RUNNING]


@functools.cache
def _pool():
    pool = _ReusedPool()
    atexit.register(pool.close)
    return pool


def start_workers_without_numba(monkeypatch):
    """They then start in half the time. This process goes on computing as it did."""
    monkeypatch.setitem(worker_handle.ONE_THREAD, "SSA_NUMBA", "0")


def forget_results():
    cache.clear("results")
    forget_memory()


def forget_memory():
    store._recent.clear()
    replay._recent.clear()


@contextlib.contextmanager
def reused_pool(tmp_path_factory):
    """Real workers, one a lane, over a cache with no results.

    Workers keep the environment that they started with. So a test that changes the cache's folder
    or the collection's address, or wants Numba in its workers, needs a pool of its own.
    """
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SSA_CACHE_DIR", str(tmp_path_factory.getbasetemp() / "reused-pool"))
        start_workers_without_numba(patch)
        forget_results()
        pool = _pool()
        pool.slots = 1
        try:
            yield pool
        finally:
            pool.stop_all_jobs()
