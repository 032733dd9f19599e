"""What a replay shows anew at each step, such as the singular values of the basis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ssa_core import Trace

_MOST_VALUES = 25_000  # every step up to m = 220
_STRIDES = (1, 2, 5, 10, 20, 25, 50, 100, 200)
_QUICK_SIZE = 400


def _spectrum(trace: Trace, j: int) -> np.ndarray:
    if trace.cond[j - 1] < 1 + 1e-9:  # orthonormal, to more digits than are kept
        return np.ones(sizes(trace)[j - 1])
    return trace.singular_values(j)


# Real values are drawn against their index, and complex ones in the plane.
KINDS: dict[str, Callable[[Trace, int], np.ndarray]] = {"spectrum": _spectrum}


@dataclass(frozen=True, eq=False)
class Frames:
    """Frame i belongs to `steps[i]`, and its values end at `ends[i]`."""

    steps: Sequence[int]
    ends: Sequence[int]
    values: np.ndarray

    @classmethod
    def of(cls, steps: Sequence[int], frames: Sequence[np.ndarray]) -> "Frames":
        values = np.concatenate(frames)
        single = values.astype(np.complex64 if np.iscomplexobj(values) else np.float32)
        return cls(tuple(steps), np.cumsum([len(frame) for frame in frames]).tolist(), single)

    def thinned(self, stride: int) -> "Frames":
        """Every so many frames, counted from the last."""
        kept = slice((len(self.steps) - 1) % stride, None, stride)
        return Frames.of(self.steps[kept], np.split(self.values, self.ends[:-1])[kept])


def ritz_at(trace: Trace, j: int) -> np.ndarray:
    """Those of the latest step up to j that was evaluated."""
    steps = [step for step in trace.ritz_values if step <= j]
    return trace.ritz_values[max(steps)] if steps else np.empty(0, complex)


def wanted(values: np.ndarray, nev: int) -> np.ndarray:
    """The first Ritz values. As in the core, a conjugate pair stays whole."""
    if len(values) > nev and values[nev - 1].imag and values[nev] == values[nev - 1].conj():
        return values[: nev + 1]
    return values[:nev]


def of_ritz_values(by_step: Mapping[int, np.ndarray], nev: int) -> dict[str, Frames]:
    """These kinds are stored with a result, so no worker has to compute them."""
    steps, values = list(by_step), list(by_step.values())
    if not steps:
        return {}
    return {
        "ritz": Frames.of(steps, values),
        "wanted": Frames.of(steps, [wanted(one, nev) for one in values]),
    }


def sizes(trace: Trace) -> np.ndarray:
    """How many vectors the basis holds at each step."""
    cycles = np.diff([0, *trace.restarts, trace.steps])
    return np.concatenate([np.arange(1, length + 1) for length in cycles])


def is_quick(trace: Trace) -> bool:
    """Whether a frame takes only milliseconds, so that the last one can go out with the curves."""
    return bool(trace.steps and sizes(trace).max() <= _QUICK_SIZE)


def replayed_steps(trace: Trace) -> tuple[int, ...]:
    """Every step of a short run. Of a long one, round steps, a few early ones and the last."""
    total = sizes(trace).sum()
    stride = next((one for one in _STRIDES if total <= one * _MOST_VALUES), _STRIDES[-1])
    early = [step for step in _STRIDES if step < min(stride, trace.steps)]
    return (*early, *range(stride, trace.steps, stride), trace.steps)


def compute(
    kind: str, trace: Trace, steps: Sequence[int], on_frame: Callable[[], object] = lambda: None
) -> Frames:
    frames = []
    for step in steps:
        on_frame()
        frames.append(KINDS[kind](trace, step))
    return Frames.of(steps, frames)
