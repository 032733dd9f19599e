"""The three charts of a run: cond(V_m), the singular values of V_m, and the residuals."""

import math
import threading
import weakref
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from cachetools import LRUCache

from ssa_core import Trace
from ssa_explorer.charts import style
from ssa_explorer.charts.panel import Chart, LegendEntry, decades, guide, noise_zone, numbers
from ssa_explorer.results.view import Status
from ssa_explorer.runs import methods

# An axis grows in a few large jumps, so that it does not tremble while curves arrive.
_AXIS_DECADES = (1, 2, 4, 7, 10, 13, 18)
_SPECTRA_BYTES = 8 * 10**6
_NOISE_DECADES = math.log10(style.NOISE_LEVEL)


@dataclass(frozen=True)
class Series:
    """One method of one run, finished or not."""

    method: str
    status: Status
    m: int
    pin: str = ""  # what sets a pinned run apart
    is_reference: bool = False  # GMRES, drawn among the residuals only

    @property
    def group(self) -> str:
        return f"pinned {self.method}" if self.pin else self.method

    @property
    def label(self) -> str:
        name = style.solver_label(self.method)
        return f"{name}, {self.pin}" if self.pin else name

    @property
    def line(self) -> dict[str, Any]:
        return style.line(self.method, 5 if self.pin else 2.4)

    @property
    def is_estimate(self) -> bool:
        return not self.status.trace and self.status.steps > 0

    def curve(self, name: str) -> Sequence[float]:
        """The exact curve once there is one, and until then its estimate."""
        if trace := self.status.trace:
            return getattr(trace, name).tolist()
        return self.status.progress.get(f"{name}_estimate", [])

    def spectrum(self, at: int) -> Sequence[float]:
        if trace := self.status.trace:
            return _spectrum(trace, min(at, trace.steps)).tolist() if trace.steps else []
        return self.status.progress.get("singular_values", [])

    @property
    def restarts(self) -> list[int]:
        trace = self.status.trace
        return trace.restarts.tolist() if trace else self.status.progress.get("restarts", [])


def legend(series: Sequence[Series]) -> list[LegendEntry]:
    return [
        LegendEntry(
            one.group,
            one.label,
            one.line,
            style.hint(one.method),
            one.is_estimate,
            bool(one.pin),
        )
        for one in series
    ]


def race_charts(
    series: Sequence[Series], m: int, at: int, bound: float, with_estimates: bool = False
) -> list[Chart]:
    bases = [one for one in series if not one.is_reference]
    is_live = any(one.is_estimate for one in series)
    ends = [one.status.trace.steps if one.status.trace else one.m for one in series]
    steps = {"title": {"text": "m"}, "range": [0, 1.015 * max([m, *ends])]}
    marker = guide("x", at, dash="dash") | {"name": "spectrum step"}
    extras = "; thin: estimates" if with_estimates else ""
    if any(one.restarts for one in series):
        extras += "; ○ restarts"

    conds = _step_traces(bases, "cond", with_estimates)
    top = _extent(conds, upward=True)
    shapes = [marker, *_noise(top)]
    if math.log10(bound) <= top:
        shapes.append(guide("y", bound, "bound"))
    cond = Chart(
        "cond",
        "Condition number cond(V_m)",
        "≈ estimate cond(SV_m) until a method ends" if is_live else f"exact{extras}",
        {"data": conds, "layout": {"xaxis": steps, "yaxis": decades(0, top), "shapes": shapes}},
    )

    spectra = [_trace(one, one.spectrum(at), "i") for one in bases]
    low = -min(_extent(spectra, upward=False), 18)
    longest = max([len(trace["y"]) for trace in spectra] + [m if is_live else 1])
    spectrum = Chart(
        "spectrum",
        "Singular values of V_m",
        "≈ estimate from SV at the latest step" if is_live else f"exact, at m = {at}",
        {
            "data": spectra,
            "layout": {
                "xaxis": {"title": {"text": "index i"}, "range": [0, 1.015 * longest + 0.5]},
                "yaxis": decades(low, max(_peak(spectra), 0.5)),
                "shapes": _noise(low),
            },
        },
    )

    residuals = _step_traces(series, "residual", with_estimates)
    low = -_extent(residuals, upward=False)
    residual = Chart(
        "residual",
        "sGMRES residual ‖b − Ax_m‖ / ‖b‖",
        "≈ estimate from the sketch until a method ends" if is_live else f"true{extras}",
        {
            "data": residuals,
            "layout": {
                "xaxis": steps,
                "yaxis": decades(low, min(max(_peak(residuals), 0), 4)),
                "shapes": [marker, *_noise(low)],
            },
        },
    )
    charts = [cond, spectrum, residual]
    for chart in charts:
        for axis in ("xaxis", "yaxis"):
            chart.figure["layout"][axis]["automargin"] = False  # it would draw everything twice
    return charts


def _step_traces(series: Sequence[Series], name: str, with_estimates: bool) -> list[dict[str, Any]]:
    traces = []
    for one in series:
        values = one.curve(name)
        traces.append(_trace(one, values, "m"))
        extra = {"legendgroup": one.group, "showlegend": False, "type": "scatter"}
        finished = one.status.trace
        if with_estimates and finished and methods.get(one.method).uses_sketch:
            estimate = _trace(one, getattr(finished, f"{name}_estimate"), "m", is_estimate=True)
            thin = {"line": style.line(one.method, 1), "uid": f"{estimate['uid']}-estimate"}
            traces.append(estimate | thin | extra)
        if restarts := [step for step in one.restarts if step <= len(values)]:
            traces.append(
                extra
                | {
                    "x": restarts,
                    "y": numbers(values[step - 1] for step in restarts),
                    "mode": "markers",
                    "marker": {"symbol": "circle-open", "size": 8, "color": one.line["color"]},
                    "hovertemplate": "restart after step %{x}<extra></extra>",
                }
            )
    return traces


def _trace(
    one: Series, values: Iterable[float], variable: str, is_estimate: bool = False
) -> dict[str, Any]:
    is_estimate = is_estimate or one.is_estimate
    # An exact zero or infinity is drawn far inside the noise zone, not left out.
    y = numbers(np.clip(list(values), 1e-99, 1e99).tolist())
    return {
        "type": "scatter",
        "uid": one.group.replace(" ", "-"),
        "name": style.plain(one.label) + (" (estimate)" if is_estimate else ""),
        "legendgroup": one.group,
        "x0": 1,
        "dx": 1,
        "y": y,
        "mode": "lines+markers" if len(y) < 12 else "lines",
        "line": one.line,
        "opacity": 0.3 if one.pin else 0.6 if is_estimate else 1,
        "hovertemplate": f"%{{fullData.name}}<br>{variable} = %{{x}}: %{{y:.3e}}<extra></extra>",
    }


def _logs(traces: Sequence[dict[str, Any]]) -> np.ndarray:
    return np.log10([y for trace in traces for y in trace["y"] if y] or [1])


def _peak(traces: Sequence[dict[str, Any]]) -> float:
    return math.ceil(2 * min(_logs(traces).max(), 18)) / 2


def _extent(traces: Sequence[dict[str, Any]], upward: bool) -> float:
    reach = _logs(traces).max() if upward else -_logs(traces).min()
    return next((limit for limit in _AXIS_DECADES if reach <= limit), _AXIS_DECADES[-1])


def _noise(end: float) -> list[dict[str, Any]]:
    if abs(end) <= _NOISE_DECADES:
        return []
    return [noise_zone(10 ** math.copysign(_NOISE_DECADES, end), 10 ** (1.026 * end))]


_spectra: LRUCache[tuple[int, int], tuple[weakref.ref[Trace], np.ndarray]] = LRUCache(
    _SPECTRA_BYTES, getsizeof=lambda entry: 500 + entry[1].nbytes
)
_lock = threading.Lock()


def _spectrum(trace: Trace, j: int) -> np.ndarray:
    """Holds the trace weakly: it is far larger than a spectrum, and only the store may keep it."""
    with _lock:
        owner, values = _spectra.get((id(trace), j), (None, None))
    if owner is None or values is None or owner() is not trace:  # an id is used again
        values = trace.singular_values(j)
        with _lock:
            _spectra[id(trace), j] = weakref.ref(trace), values
    return values
