"""The Ritz values of a run for eigenvalues, in the complex plane."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssa_core import Trace
from ssa_explorer.charts.series import Series
from ssa_explorer.charts.sheet import Chart, Fit
from ssa_explorer.results import frames
from ssa_explorer.runs import methods

_HOVER = "%{x:.5g} %{y:+.5g}i"
_STRAY = 0.3  # the axes stretch by at most this share of the spectrum's size to hold a stray


def chart(series: Sequence[Series]) -> Chart:
    """Rings shrink from one method to the next, so that values which coincide all show."""
    data = [_rings(one, "ritz", 2.2, 0.9) | {"opacity": 0.6 * one.opacity} for one in series]
    step = min(3, 14 / max(len(series), 1))
    data += [
        _rings(one, "wanted", 6 + step * (len(series) - place), 1.6)
        for place, one in enumerate(series)
    ]
    layout: dict[str, Any] = {
        "xaxis": {"title": {"text": "real part"}},
        "yaxis": {"title": {"text": "imaginary part"}},
    }
    ended = {one.group: t for one in series if (t := one.status.trace) and t.ritz_values}
    for name, ends in zip(layout, _ranges(ended), strict=False):
        layout[name]["range"] = ends
    fit = {} if ended else {"x": Fit(), "y": Fit()}
    subtitles = "at m = {step}; ○ wanted", "at the latest step; ○ wanted"
    figure = {"data": data, "layout": layout}
    return Chart("ritz", "Ritz values θ", subtitles[0], figure, True, fit, subtitles[1])


def _rings(one: Series, kind: str, size: float, width: float) -> dict[str, Any]:
    line = one.line | {"dash": "solid", "width": width}
    return one.trace(_HOVER, frames=kind) | {
        "mode": "markers",
        "line": line,
        "marker": {"size": size},
    }


def _ranges(ended: dict[str, Trace]) -> list[list[float]]:
    """A failed basis gives huge values, so the best one sets the scale."""
    if not ended:
        return []
    soundest = ended.get(methods.REFERENCE) or min(ended.values(), key=lambda one: one.cond[-1])
    steps = [j for j in soundest.ritz_values if soundest.cond[j - 1] < 1e6] or [1]
    sound = frames.ritz_at(soundest, max(steps))
    everything = np.concatenate([x for one in ended.values() for x in one.ritz_values.values()])
    size = max(np.ptp(sound.real), np.ptp(sound.imag)) or abs(sound[0]) or 1
    ranges = []
    for part in (np.real, np.imag):
        low = max(part(everything).min(), part(sound).min() - _STRAY * size)
        high = min(part(everything).max(), part(sound).max() + _STRAY * size)
        margin = 0.05 * max(high - low, 0.2 * size)
        ranges.append([float(low - margin), float(high + margin)])
    return ranges
