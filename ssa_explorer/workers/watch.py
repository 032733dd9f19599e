"""Asking for a run: what is stored is read, what is missing is queued, and nothing waits."""

from collections.abc import Callable, Sequence
from typing import Any

from ssa_core import Stop
from ssa_explorer import matrices
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import MatrixFacts
from ssa_explorer.results import result_format, store
from ssa_explorer.results.view import State, Status, View
from ssa_explorer.runs import cost, methods
from ssa_explorer.runs.cost import Lane
from ssa_explorer.runs.inputs import NO_OWN_B
from ssa_explorer.runs.methods import RunMethod
from ssa_explorer.runs.run import Run
from ssa_explorer.storage import cache
from ssa_explorer.workers.execute import request_for
from ssa_explorer.workers.jobs import Job
from ssa_explorer.workers.messages import Message
from ssa_explorer.workers.pool import Pool

_REMEMBERED = 8


class Watcher:
    """One visitor, terminal or study. Call `look` again until no view is active."""

    def __init__(self, pool: Pool, name: str, lane: Lane | None = None) -> None:
        self.pool, self.name, self._lane = pool, name, lane
        # What the workers returned, so that it outlives a full disk or an eviction.
        self._facts: dict[str, MatrixFacts] = {}
        self._finished: dict[str, Status] = {}
        self._awaited: dict[str, Job] = {}
        self._outgrown: set[str] = set()  # the trials that ended short of the tolerance
        self.side_jobs: dict[str, Job] = {}  # jobs beside the runs, with their results, by key

    def look(self, runs: Sequence[Run], submit: bool = True) -> list[View]:
        """The state of these runs. Whatever else this watcher wanted is given up."""
        views = [View(run) for run in runs]
        missing: list[tuple[View, str | None, Job]] = []
        finished: dict[str, Status] = {}
        for view in views:
            try:
                missing += self._read_stored(view, finished)
            except ExplorerError as error:
                view.refusal = error
        try:
            jobs = self._want([job for *_, job in missing if submit])
        except ExplorerError as error:
            jobs = {}
            for view, *_ in missing:
                view.refusal = error
        self._finished, self._awaited, has_new_facts = finished, jobs, False
        for view, method, wanted in missing:
            if not (job := jobs.get(wanted.key)):
                continue
            status = self._status(job, is_method=method is not None)
            if method is not None:
                view.methods[method] = status
                if status.trace:
                    finished[job.key] = status
            elif status.state is State.DONE:
                self._facts[view.run.matrix], has_new_facts = job.result, True
            else:
                view.loading = status
        for view in views:
            view.methods = {m: view.methods[m] for m in view.run.methods if m in view.methods}
        return self.look(runs, submit) if has_new_facts else views

    def cancel(self) -> None:
        self.pool.cancel(self.name, keep=self.side_jobs)

    def send(self, side_job: Job) -> None:
        """Start a job that goes on whatever is looked at. Only for a page that shows no run."""
        for old in [key for key, job in self.side_jobs.items() if not job.is_active][:-_REMEMBERED]:
            del self.side_jobs[old]
        self.side_jobs.pop(side_job.key, None)
        self.side_jobs[side_job.key] = self._want([side_job])[side_job.key]
        self.retry()

    def call_off(self, side_job: Job) -> None:
        self.side_jobs.pop(side_job.key, None)
        self.cancel()

    def retry(self) -> None:
        self.pool.retry(self.name)

    def _want(self, jobs: list[Job]) -> dict[str, Job]:
        return self.pool.want(self.name, jobs + [j for j in self.side_jobs.values() if j.is_active])

    def _read_stored(
        self, view: View, finished: dict[str, Status]
    ) -> list[tuple[View, str | None, Job]]:
        """Fill the view with what is known, and return the jobs for the rest."""
        run = view.run
        facts = view.facts = self._facts.get(run.matrix) or matrices.known_facts(run.matrix)
        if facts is None:
            return [(view, None, self._loading_job(run))]
        self._facts[run.matrix] = facts
        missing = {}
        queued: list[tuple[View, str | None, Job]] = []
        for method in map(methods.get, run.methods):
            key = view.keys[method.name] = run.result_key(method, facts)
            if method.error:
                view.methods[method.name] = Status(State.FAILED, error=method.error)
            elif key in self._finished:
                view.methods[method.name] = finished[key] = self._finished[key]
            elif (job := self._awaited.get(key)) and job.is_active and self.name in job.watchers:
                queued.append((view, method.name, job))  # a class looks often: spare it the disk
            elif job and job.result:
                view.methods[method.name] = finished[key] = job.result
            elif trace := store.load(key):
                status = Status(State.DONE, trace, was_stored=key not in self._awaited)
                view.methods[method.name] = finished[key] = status
            else:
                missing[key] = method
        if not missing:
            return queued
        size = cost.Size(facts.n, facts.nnz, facts.is_complex)
        check_run(self._trials(run, size)[0], size)
        if run.b == "own" and facts.b_digest is None:
            raise ExplorerError(NO_OWN_B)
        return queued + [
            (view, one.name, self._method_job(run, one, key, size)) for key, one in missing.items()
        ]

    def _loading_job(self, run: Run) -> Job:
        if expected := matrices.expected_size(run.matrix):
            size = cost.Size(*expected)
            check_run(self._trials(run, size)[0], size)
        return matrix_job("load", run.matrix, lambda facts: MatrixFacts(**facts), self._lane)

    def _trials(self, run: Run, size: cost.Size) -> list[Run]:
        """In Explore, curves that began again would only confuse."""
        return cost.trials(run, size) if self._lane is Lane.STUDY else [run]

    def _method_job(self, run: Run, method: RunMethod, key: str, size: cost.Size) -> Job:
        for trial in self._trials(run, size):
            job_key = key if trial.m == run.m else f"{key} within {trial.m}"
            if job_key not in self._outgrown:
                break
        else:
            raise ExplorerError(
                f"GMRES has not met the tolerance in {trial.m:,} steps, and no more fit in memory."
            )

        def finish(reply: Message, data: bytes) -> Status | None:
            if trial.m < run.m and result_format.decode(data).stop is Stop.MAX_STEPS:
                return None
            trace, warning = store.save(key, data)
            return Status(State.DONE, trace, warning=warning, last_frames=reply)

        # Nothing tells how slow an own rule is, and it must not hold up the quick lane.
        lane = self._lane or (Lane.LONG if method.file else cost.lane(run, method.name, size))
        title = f"{method.name} on {run.matrix}, m = {trial.m}"
        memory = cost.memory(trial, method.name, size)
        request = request_for(trial, method) | {"is_drawn": lane is not Lane.STUDY}
        return Job(job_key, title, request, lane, memory, finish)

    def _status(self, job: Job, is_method: bool) -> Status:
        state = job.state
        if state is State.DONE and is_method:
            if job.result is None:
                self._outgrown.add(job.key)
                return Status(State.RUNNING)
            return job.result
        place = self.pool.place(job) if state is State.WAITING else 0
        return Status(state, progress=job.progress, place=place, error=job.error)


def matrix_job(do: str, name: str, read: Callable[[Message], Any], lane: Lane | None = None) -> Job:
    """A job that loads a matrix, downloading it if need be, and replies with something of it."""
    expected = matrices.expected_size(name)
    size = cost.Size(*expected) if expected else None

    def finish(reply: Message, _: bytes) -> Any:
        cache.keep_within_cap()
        return read(reply)

    lane = lane or cost.loading_lane(size, matrices.download_bytes(name))
    request = {"do": do, "matrix": name}
    return Job(f"{do} {name}", f"to {do} {name}", request, lane, cost.loading_memory(size), finish)


def check_run(run: Run, size: cost.Size) -> None:
    """Refuse a run that could only fail."""
    cost.check_fits(run, size)
    run.check_sketch_size(size.n)
