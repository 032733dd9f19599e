"""How far a run has come, as pages and commands read it."""

import enum
from dataclasses import dataclass, field
from typing import Any

from ssa_core import Trace
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import MatrixFacts
from ssa_explorer.runs.run import Run


class State(enum.Enum):
    WAITING = enum.auto()
    RUNNING = enum.auto()
    DONE = enum.auto()
    FAILED = enum.auto()


@dataclass(frozen=True)
class Status:
    """How far one method, or the loading of the matrix, has come."""

    state: State
    trace: Trace | None = None
    progress: dict[str, Any] = field(default_factory=dict)
    place: int = 0  # in the queue, while it waits
    error: str = ""
    warning: str = ""
    was_stored: bool = False
    last_frames: dict[str, list[float]] = field(default_factory=dict)  # if a worker sent them

    @property
    def is_active(self) -> bool:
        return self.state in (State.WAITING, State.RUNNING)

    @property
    def steps(self) -> int:
        return self.trace.steps if self.trace else len(self.progress.get("cond_estimate", ()))


@dataclass
class View:
    """A run at one moment. `refusal` means that it cannot start as it is."""

    run: Run
    facts: MatrixFacts | None = None
    loading: Status | None = None
    methods: dict[str, Status] = field(default_factory=dict)
    refusal: ExplorerError | None = None
    keys: dict[str, str] = field(default_factory=dict)  # of the methods' results

    @property
    def statuses(self) -> list[Status]:
        return [self.loading] if self.loading else list(self.methods.values())

    @property
    def is_active(self) -> bool:
        return any(status.is_active for status in self.statuses)

    @property
    def traces(self) -> dict[str, Trace]:
        return {name: status.trace for name, status in self.methods.items() if status.trace}

    @property
    def fraction_done(self) -> float:
        # The exact curves follow the last step, and take about as long as the steps.
        parts = [0.7 * s.steps / self.run.m if s.is_active else 1 for s in self.methods.values()]
        return sum(parts) / len(self.run.methods)
