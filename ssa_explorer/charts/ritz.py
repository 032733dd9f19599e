"""The Ritz values of a run for eigenvalues, in the complex plane."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssa_core import Trace
from ssa_explorer.charts.series import Series
from ssa_explorer.charts.sheet import Chart, Fit
from ssa_explorer.results import frames
from ssa_explorer.runs import methods

_HOVER = "real %{x}<br>imaginary %{y}"
_STRETCH = 0.3  # the axes grow by at most this share of the spectrum's size to hold a stray
_NEIGHBOURS = 6  # that a close look shows beside the wanted values


def chart(series: Sequence[Series], near: int = 0) -> Chart:
    """All of the plane, or the part `near` so many wanted values.

    Their rings shrink from one method to the next, so that those which coincide all show.
    """
    data = [_rings(one, "ritz", 4 if near else 2.2, 0.9) | {"opacity": 0.6} for one in series]
    step = min(3, 14 / max(len(series), 1))
    data += [
        _rings(one, "wanted", 6 + step * (len(series) - place), 1.6)
        for place, one in enumerate(series)
    ]
    layout: dict[str, Any] = {
        "xaxis": {"title": {"text": "real part"}},
        "yaxis": {"title": {"text": "imaginary part"}},
    }
    traces = {one.group: one.status.trace for one in series}
    ended = {group: trace for group, trace in traces.items() if trace and trace.ritz_values}
    for name, ends in zip(layout, _ranges(ended, near), strict=False):
        layout[name]["range"] = ends
    fit = {} if ended else {"x": Fit(), "y": Fit()}
    subtitles = "at m = {step}; big marks: wanted", "at the latest step; big marks: wanted"
    figure = {"data": data, "layout": layout}
    name, title = ("wanted", "The wanted end") if near else ("ritz", "Ritz values θ")
    return Chart(name, title, subtitles[0], figure, True, fit, subtitles[1])


def _rings(one: Series, kind: str, size: float, width: float) -> dict[str, Any]:
    line = one.line | {"dash": "solid", "width": width}
    return one.trace(_HOVER, frames=kind) | {
        "mode": "markers",
        "line": line,
        "marker": {"size": size},
    }


def _ranges(ended: dict[str, Trace], near: int) -> list[list[float]]:
    """A failed basis gives huge values, so the soundest one sets the scale."""
    if not ended:
        return []
    soundest = ended.get(methods.REFERENCE) or min(ended.values(), key=lambda one: one.cond[-1])
    steps = [j for j in soundest.ritz_values if soundest.cond[j - 1] < 1e6] or [1]
    sound = frames.ritz_at(soundest, max(steps))
    if near:
        sound, stretch = sound[: near + _NEIGHBOURS], 10 * _STRETCH
        others = [frames.ritz_at(one, one.steps)[:near] for one in ended.values()]
    else:
        stretch = _STRETCH
        others = [values for one in ended.values() for values in one.ritz_values.values()]
    everything = np.concatenate([sound, *others])
    size = max(np.ptp(sound.real), np.ptp(sound.imag), 1e-6 * abs(sound[0])) or 1
    ranges = []
    for part in (np.real, np.imag):
        low = max(part(everything).min(), part(sound).min() - stretch * size)
        high = min(part(everything).max(), part(sound).max() + stretch * size)
        margin = 0.12 * max(high - low, 0.2 * size)
        ranges.append([float(low - margin), float(high + margin)])
    return ranges
