"""Jobs for real workers that end only when a test lets them."""

from ssa_explorer.results.view import State
from ssa_explorer.runs import methods
from ssa_explorer.runs.cost import Lane
from ssa_explorer.runs.rules import RulesFile
from ssa_explorer.runs.run import Run
from ssa_explorer.workers.execute import request_for
from ssa_explorer.workers.jobs import Job
from tests.browser import wait_until


def waiting_for(gate):
    """Python that goes on once the file `gate` exists."""
    return f"import os, time\nwhile not os.path.exists({str(gate)!r}):\n    time.sleep(0.001)\n"


def job_with_rule(key, source, seconds=0):
    """One step of an own rule, whose file first runs `source`."""
    file = RulesFile("idea.py", source + "def mine(step):\n    return step.fit([0])\n")
    request = request_for(Run("gallery/grcar:9", m=1), methods.from_file("mine", file))
    return Job(key, key, request, Lane.QUICK, memory=0, seconds=seconds)


def wait_for_end(pool, job):
    def has_ended():
        if job.is_active:
            pool.wait(0.05)
        return not job.is_active

    wait_until(has_ended)


class Gates:
    """Makes jobs that each wait for a file of their own."""

    def __init__(self, pool, folder):
        self._pool, self._folder = pool, folder

    def run(self, name, methods=5):
        keys = [f"{name}.{number}" for number in range(methods)]
        return [job_with_rule(key, waiting_for(self._folder / key)) for key in keys]

    def end(self, job):
        assert job.state is State.RUNNING
        (self._folder / job.key).touch()
        wait_for_end(self._pool, job)
        assert job.state is State.DONE, job.error
