"""The order of the queue, with jobs that end when the test says so."""

import pytest

from ssa_explorer.results.view import State
from ssa_explorer.runs.cost import Lane
from ssa_explorer.workers.messages import Action
from ssa_explorer.workers.watch import matrix_job
from tests.browser import wait_until
from tests.runs.gates import Gates, wait_for_end


@pytest.fixture
def gates(pool, tmp_path):
    return Gates(pool, tmp_path)


def running(jobs):
    return [job for job in jobs if job.state is State.RUNNING]


def test_a_hundred_runs_end_in_order_and_know_their_places(pool, gates):
    pool.slots = 2
    runs = [list(pool.want(str(name), gates.run(name, 3)).values()) for name in range(100)]
    every_job = [job for jobs in runs for job in jobs]
    assert [pool.place(jobs[-1]) for jobs in runs] == list(range(1, 101))
    assert pool.watchers() == 100
    for step in range(len(every_job)):
        busy = running(every_job)
        gates.end(busy[step % len(busy)])
        states = [{job.state for job in jobs} for jobs in runs]
        begun = [name for name, found in enumerate(states) if found != {State.WAITING}]
        assert begun == list(range(len(begun)))
        assert sum(states[name] != {State.DONE} for name in begun) <= 2
    assert pool.watchers() == 0


def test_a_long_comparison_leaves_a_worker_for_the_next_visitor(pool, gates):
    pool.slots = 2
    many = pool.want("many", gates.run("many", 3))
    one = pool.want("one", gates.run("one", 1))
    gates.end(many["many.0"])
    assert one["one.0"].state is State.RUNNING
    gates.end(one["one.0"])
    gates.end(many["many.1"])
    gates.end(many["many.2"])


def test_loading_a_matrix_or_changing_a_waiting_run_costs_no_place(pool, gates):
    pool.slots = 0
    load = matrix_job(Action.LOAD, "gallery/grcar:9", dict, Lane.QUICK)
    jobs = pool.want("a", [load])
    for name in "bcd":
        jobs |= pool.want(name, gates.run(name, 1))
    jobs |= pool.want("c", gates.run("changed", 1))
    pool.slots = 1
    wait_for_end(pool, load)
    jobs |= pool.want("a", gates.run("a", 1))
    jobs |= pool.want("b", gates.run("b", 2))  # b is being served, so what it adds goes to the back
    for key in ["b.0", "a.0", "changed.0", "d.0", "b.1"]:
        assert running(jobs.values()) == [jobs[key]]
        gates.end(jobs[key])


def test_looking_again_schedules_nothing(pool, gates):
    pool.slots = 0
    held, seen = pool.want("a", gates.run("a", 1)), []

    def look_again(watcher):
        """The pool's own thread calls this, so it cannot start the job meanwhile."""
        pool.slots = 1
        seen.append((pool.want("a", gates.run("a", 1)), held["a.0"].state))
        return True

    pool.is_present = look_again
    wait_until(lambda: running(held.values()))
    assert seen[0] == (held, State.WAITING)
    gates.end(held["a.0"])
