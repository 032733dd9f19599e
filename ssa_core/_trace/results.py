"""What a recorded run gives: estimates while it goes on, and exact curves at its end."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import svdvals

from ssa_core import _arguments
from ssa_core._kernels.vectors import Array
from ssa_core._stop import Stop


@dataclass(frozen=True)
class Trace:
    """What `trace` measured. Entry j − 1 of a curve belongs to step j; residuals are over ‖b‖.

    cond, residual: the exact cond(V_j) and the true residual.
    cond_estimate, residual_estimate: their sketched counterparts. They are NaN where
        `truncated` went on after the sketch had lost a vector.
    updates: how many vectors the step projected against.
    seconds: the processor time so far in each of product, sketch, selection and update.
    diagnostic_seconds: the time for everything else, mostly the exact curves.
    restarts: the steps after which a new cycle began. H and R, the triangular factor of V,
        hold one diagonal block for each cycle.
    ritz_values: with task="eigs", the j Ritz values of each step j that was evaluated, the most
        wanted first. They come from the sketch, so H and R do not give them.
    reference_error: with task="funm", the estimated relative error of the reference if that could
        not be confirmed to 1e-10, and otherwise 0. Errors below it mean nothing.

    For the tasks "funm" and "eigs", `residual` and its estimate are as `trace` describes.
    """

    cond: Array
    cond_estimate: Array
    residual: Array
    residual_estimate: Array
    updates: np.ndarray
    seconds: dict[str, Array]
    diagnostic_seconds: float
    restarts: np.ndarray
    H: Array
    R: Array
    stop: Stop
    note: str
    ritz_values: dict[int, Array] = field(default_factory=dict)
    reference_error: float = 0.0

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"ritz_values": {}} | state)  # the first release's pickles have none

    @property
    def steps(self) -> int:
        return len(self.cond)

    @property
    def new_share(self) -> Array:
        """The distance of v_j from the span of the earlier vectors of its cycle, over ‖v_j‖.

        It is 1 for an orthogonal basis. Near rounding level, the space has stopped growing.
        """
        return np.abs(self.R.diagonal()) / np.linalg.norm(self.R, axis=0)

    def singular_values(self, j: int) -> Array:
        """The singular values of the basis at step j, largest first."""
        j = _arguments.count(j, "j", 0)
        if not 1 <= j <= self.steps:
            raise ValueError(f"j must be a step from 1 to {self.steps}, not {j}.")
        first = int(self.restarts[self.restarts < j].max(initial=0))
        return svdvals(self.R[first:j, first:j])


@dataclass
class Progress:
    """The estimates so far, as `trace` hands them to its callback. Do not change the lists."""

    cond_estimate: list[float] = field(default_factory=list)
    residual_estimate: list[float] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    new_share_estimate: list[float] = field(default_factory=list)
    _spectrum: Callable[[], Array] = field(default=lambda: np.empty(0), repr=False, compare=False)
    ritz_values: dict[int, Array] = field(default_factory=dict)

    def singular_values(self) -> Array:
        """The singular values of the current cycle's SV, which estimate those of V."""
        return self._spectrum()
