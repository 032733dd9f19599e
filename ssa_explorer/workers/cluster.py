"""A study's workers on a Dask cluster that shares no disk with this machine."""

import contextlib
import importlib.metadata
import json
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from threadpoolctl import threadpool_limits

from ssa_explorer import matrices, settings
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import MatrixFacts
from ssa_explorer.results import store
from ssa_explorer.results.view import State, Status, View
from ssa_explorer.runs import fields
from ssa_explorer.runs.cost import Lane
from ssa_explorer.runs.methods import RunMethod
from ssa_explorer.runs.run import Run
from ssa_explorer.storage import cache
from ssa_explorer.workers import lookup
from ssa_explorer.workers.execute import Workspace, execute, request_for
from ssa_explorer.workers.jobs import Job
from ssa_explorer.workers.messages import Message
from ssa_explorer.workers.pool import POLL_SECONDS, shared_pool

_CONNECT_SECONDS = 10
_RELEASE = importlib.metadata.version("ssa-explorer")


@contextlib.contextmanager
def connect(address: str, tell: Callable[[str], None]) -> Iterator["ClusterWorkers"]:
    """`tell` hears when the study has to wait because the cluster has no workers."""
    try:
        import distributed
    except ImportError:
        raise ExplorerError(
            'A scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError(address)
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise ExplorerError(
            f"No Dask scheduler answered at {fields.quoted(address)}. Check that it is running, "
            "and give its address as tcp://HOST:PORT."
        ) from None
    with client:
        try:
            yield ClusterWorkers(client, tell)
        except (OSError, CancelledError, distributed.client.ClosedClientError):
            raise _lost() from None


def _lost() -> ExplorerError:
    return ExplorerError(
        "The Dask scheduler went away. Finished results are kept, so the same command goes on."
    )


class ClusterWorkers:
    """Matrices are read or downloaded here and sent there; results come back into our store."""

    def __init__(self, client: Any, tell: Callable[[str], None]) -> None:
        self._client, self._tell, self._threads = client, tell, 1
        self._files: dict[str, tuple[MatrixFacts, Any]] = {}
        self._tasks: dict[str, Any] = {}
        self._task_ended = threading.Event()

    @property
    def slots(self) -> int:
        return max(self._threads, 1)

    def look(self, runs: Sequence[Run]) -> list[View]:
        if self._client.status != "running":
            raise _lost()
        self._count_threads()
        self._task_ended.clear()
        views = [View(run) for run in runs]
        statuses: dict[str, Status] = {}  # of the tasks, which runs may share
        for view in views:
            try:
                files = {name: self._file(name) for name in _inputs(view.run)}
            except ExplorerError as error:
                view.refusal = error
                continue
            facts, _ = files[view.run.matrix]
            for key, method in lookup.look_up(view, facts, self._stored).items():
                if key not in self._tasks:
                    self._submit(key, view.run, method)
                if key not in statuses:
                    statuses[key] = self._status(key)
                view.methods[method.name] = statuses[key]
        # Dask frees whatever we no longer hold.
        self._tasks = {key: self._tasks[key] for key, one in statuses.items() if one.is_active}
        needed = {name for run in runs for name in _inputs(run)}
        self._files = {name: file for name, file in self._files.items() if name in needed}
        return views

    def wait(self) -> None:
        self._task_ended.wait(POLL_SECONDS)

    def cancel(self) -> None:
        self._tasks, self._files = {}, {}

    def _count_threads(self) -> None:
        before, self._threads = self._threads, sum(self._client.nthreads().values())
        if before and not self._threads:
            self._tell(
                "The cluster has no workers, so the study waits for one. "
                f"A worker that lacks ssa-explorer {_RELEASE} ends at its first task."
            )

    def _file(self, name: str) -> tuple[MatrixFacts, Any]:
        if name not in self._files:
            data = matrices.export_matrix(name)
            facts = matrices.known_facts(name) or matrices.facts_of(matrices.load_named(name))
            cache.keep_within_cap()
            # A task, not scattered data: that would be lost with the one worker that held it.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._files[name] = facts, self._client.submit(bytes, data, pure=False)
        return self._files[name]

    def _stored(self, key: str) -> Status | None:
        return None if key in self._tasks else lookup.stored(key)

    def _submit(self, key: str, run: Run, method: RunMethod) -> None:
        files = [[facts.name, data] for facts, data in map(self._file, _inputs(run))]
        # As text, because Dask would look for its own keys and tasks inside a dictionary.
        request = json.dumps(request_for(run, method, files[0][0]))
        self._tasks[key] = self._client.submit(
            _compute, _RELEASE, request, files, settings.max_seconds(), pure=False
        )
        self._tasks[key].add_done_callback(lambda _: self._task_ended.set())

    def _status(self, key: str) -> Status:
        task = self._tasks[key]
        if task.status == "cancelled":
            raise _lost()
        if task.status == "error":
            return Status(State.FAILED, error=_reason(task.exception()))
        if task.status != "finished":
            return Status(State.RUNNING)
        trace, warning = store.save(key, task.result())
        return Status(State.DONE, trace, warning=warning)


def _inputs(run: Run) -> list[str]:
    return [run.matrix, run.b] if run.b.startswith("upload/") else [run.matrix]


def _reason(error: BaseException) -> str:
    if isinstance(error, ExplorerError):
        return str(error)
    if isinstance(error, MemoryError) or type(error).__name__ == "KilledWorker":
        return "It ran out of memory, or every worker that tried it was killed."
    return (
        f"The cluster could not run it ({type(error).__name__}: {error}). "
        f"The scheduler and each worker need ssa-explorer {_RELEASE}."
    )


_installing = threading.Lock()


def _compute(release: str, text: str, files: list[list[Any]], seconds: float) -> bytes:
    """The task that a Dask worker runs."""
    if release != _RELEASE:
        raise ExplorerError(f"A worker has ssa-explorer {_RELEASE}, and this machine {release}.")
    threadpool_limits(1)  # for good: other threads of the worker may be computing too
    with _installing:
        for name, data in files:
            matrices.install_matrix(name, data)
    request = json.loads(text)
    if request["rules"]:
        data = _in_a_process(request, seconds)
    else:
        _, data = execute(request, Workspace())
    cache.keep_within_cap()
    return data


def _in_a_process(request: Message, seconds: float) -> bytes:
    """An own rule may hang, and a thread of Dask's cannot be stopped."""
    pool, name = shared_pool(), uuid.uuid4().hex
    job = Job(name, request["method"], request, Lane.LONG, memory=0, seconds=seconds)
    pool.want(name, [job])
    while job.is_active:
        pool.wait(POLL_SECONDS)
    pool.cancel(name)
    if job.error:
        raise ExplorerError(job.error)
    return job.result
