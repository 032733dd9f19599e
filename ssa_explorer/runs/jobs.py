"""A piece of work for a worker, and what has become of it."""

import enum
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ssa_explorer.runs.messages import Message


class Lane(enum.IntEnum):
    """Each lane has its own workers, so no job waits behind a slower kind. Values are niceness."""

    QUICK = 3
    LONG = 10
    STUDY = 19


class State(enum.Enum):
    WAITING = enum.auto()
    RUNNING = enum.auto()
    DONE = enum.auto()
    FAILED = enum.auto()


@dataclass(eq=False)
class Job:
    """Jobs with one key are the same work. `finish` turns the worker's reply into `result`."""

    key: str
    title: str
    request: Message
    lane: Lane
    memory: int
    finish: Callable[[Message, bytes], Any]

    state: State = State.WAITING
    progress: Message = field(default_factory=dict)
    result: Any = None
    error: str = ""
    watchers: set[str] = field(default_factory=set)
    unwatched_since: float = 0.0
