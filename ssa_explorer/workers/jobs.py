"""A piece of work for a worker, and what has become of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ssa_explorer.results.view import State
from ssa_explorer.runs.cost import Lane
from ssa_explorer.workers.messages import Action, Message


@dataclass(eq=False)
class Job:
    """Jobs with one key are the same work. `finish` turns the worker's reply into `result`."""

    key: str
    title: str
    request: Message
    lane: Lane
    memory: int
    finish: Callable[[Message, bytes], Any] = lambda reply, data: data
    seconds: float | None = None  # a time limit in place of this machine's; zero is none
    is_extra: bool = False  # it starts after all others, gives way to them, and has no place

    state: State = State.WAITING
    progress: Message = field(default_factory=dict)
    result: Any = None
    error: str = ""
    watchers: set[str] = field(default_factory=set)
    arrival: int = 0  # its earliest watcher's number in the queue; the lowest is served first
    unwatched_since: float = 0.0

    @property
    def is_method(self) -> bool:
        return self.request["do"] == Action.METHOD

    @property
    def is_active(self) -> bool:
        return self.state in (State.WAITING, State.RUNNING)
