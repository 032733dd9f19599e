"""The order of the queue, with workers that end a job when the test says so."""

import pytest

from ssa_explorer.results.view import State
from ssa_explorer.runs.cost import Lane
from ssa_explorer.workers import pool as pools
from ssa_explorer.workers.jobs import Job


class Worker:
    def __init__(self, lane, on_message):
        self.lane, self.on_message, self.job = lane, on_message, None
        self.since, self.cancelled_at = 0, None

    def start(self, job):
        self.job = job

    def leave_job(self):
        job, self.job = self.job, None
        return job

    def cancel(self):
        pass

    kill = cancel


@pytest.fixture
def queue(pool, monkeypatch):
    monkeypatch.setattr(pools, "WorkerHandle", Worker)
    return pool


def run(name, methods=5):
    return [Job(f"{name}.{i}", "", {"run": {}}, Lane.QUICK, 0, seconds=0) for i in range(methods)]


def end_next(pool, place=0):
    busy = [worker for worker in pool._workers if worker.job]
    worker = busy[place % len(busy)]
    key = worker.job.key
    worker.on_message(worker, {"done": {}}, b"")
    return key


def test_a_hundred_runs_end_in_turn_and_know_their_places(queue):
    queue.slots = 2
    runs = [list(queue.want(str(name), run(name)).values()) for name in range(100)]
    assert [queue.place(jobs[-1]) for jobs in runs] == list(range(1, 101))
    assert queue.watchers() == 100
    for step in range(500):
        end_next(queue, step)
        states = [{job.state for job in jobs} for jobs in runs]
        begun = [name for name, found in enumerate(states) if found != {State.WAITING}]
        assert begun == list(range(len(begun)))
        assert sum(states[name] != {State.DONE} for name in begun) <= 2
    assert queue.watchers() == 0


def test_a_long_comparison_leaves_a_worker_for_the_next_visitor(queue):
    queue.slots = 2
    queue.want("many", run("many", 40))
    first, *_ = queue.want("one", run("one")).values()
    end_next(queue)
    assert first.state is State.RUNNING


def test_loading_a_matrix_or_changing_a_waiting_run_costs_no_turn(queue):
    queue.want("a", [Job("load", "", {"do": "load"}, Lane.QUICK, 0, seconds=0)])
    for name in "bcd":
        queue.want(name, run(name, 1))
    queue.want("c", run("changed", 1))
    assert end_next(queue) == "load"
    queue.want("a", run("a", 1))
    queue.want("b", run("b", 2))  # b is being served, so what it adds goes to the back
    assert [end_next(queue) for _ in range(5)] == ["b.0", "a.0", "changed.0", "d.0", "b.1"]


def test_looking_again_schedules_nothing(queue, monkeypatch):
    held = queue.want("a", run("a"))
    with queue._changed:  # keeps the supervisor out
        monkeypatch.setattr(pools, "QueueOrder", None)
        assert queue.want("a", run("a")) == held
        monkeypatch.undo()
