"""A run's results as CSV and as JSON. Programs read these, so new columns go at the end."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from ssa_core import Trace
from ssa_explorer.results import frames
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.reading import read
from ssa_explorer.results.report import remarks, summarise
from ssa_explorer.results.view import View
from ssa_explorer.runs import link
from ssa_explorer.runs.run import SETTINGS, SWEPT

_FIRST_CURVES = ("cond", "cond_estimate", "residual", "residual_estimate", "updates")
_LATER_CURVES = ("new_share",)
_OF_RUN = (*SWEPT, "task", "precision")


def curves_csv(comparison: Comparison) -> str:
    """One row for each run, method and step."""

    def rows(trace: Trace, address: str) -> Iterable[Sequence[Any]]:
        first, later = (
            [getattr(trace, name).tolist() for name in names]
            for names in (_FIRST_CURVES, _LATER_CURVES)
        )
        return zip(range(1, trace.steps + 1), *first, [address] * trace.steps, *later, strict=True)

    return _by_result(comparison, ["m", *_FIRST_CURVES, "link", *_LATER_CURVES], rows)


def singular_values_csv(comparison: Comparison, step: int = 0) -> str:
    """Those of each basis at this step, or at its last if the step is zero or beyond it."""

    def rows(trace: Trace, address: str) -> Iterable[Sequence[Any]]:
        m = min(step or trace.steps, trace.steps)
        return [(m, i, x, address) for i, x in enumerate(trace.singular_values(m).tolist(), 1)]

    return _by_result(comparison, ["m", "i", "singular_value", "link"], rows)


def ritz_values_csv(comparison: Comparison, step: int = 0) -> str:
    """Those of the latest evaluated step up to this one, the most wanted first."""

    def rows(trace: Trace, address: str) -> Iterable[Sequence[Any]]:
        values = frames.ritz_at(trace, step or trace.steps).tolist()
        return [(len(values), i, x.real, x.imag, address) for i, x in enumerate(values, 1)]

    return _by_result(comparison, ["m", "i", "real", "imaginary", "link"], rows)


def _by_result(
    comparison: Comparison, header: list[str], rows: Callable[[Trace, str], Iterable[Sequence[Any]]]
) -> str:
    """Each row says which run it belongs to: by its link, its role and its main settings."""
    lines: list[list[Any]] = []
    for view in comparison.all:
        matrix = view.facts.title if view.facts else ""
        whose = [comparison.scene.name_of(view.run), *(getattr(view.run, name) for name in _OF_RUN)]
        for method, trace in view.traces.items():
            own = rows(trace, link.to_link(view.run)) if trace.steps else ()
            lines += [[matrix, method, *row, *whose] for row in own]
    return to_csv(["matrix", "method", *header, "run", *_OF_RUN], lines)


def to_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\r\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    return output.getvalue()


def as_json(view: View) -> dict[str, Any]:
    methods: dict[str, Any] = {}
    for method, status in view.methods.items():
        if trace := status.trace:
            names = (*_FIRST_CURVES, "restarts", *_LATER_CURVES)
            curves = {name: getattr(trace, name).tolist() for name in names}
            if trace.ritz_values:
                last = frames.ritz_at(trace, trace.steps).tolist()
                curves["ritz_values"] = [[value.real, value.imag] for value in last]
            summary = asdict(summarise(trace, view.run.bound))
            methods[method] = summary | {"cached": status.was_stored} | curves
        else:
            methods[method] = {"error": status.error}
    facts, reading = view.facts, read(view.run, view.traces)
    return _finite(
        {
            "link": link.to_link(view.run),
            "run": {name: getattr(view.run, name) for name in SETTINGS} | view.run.task_settings,
            "matrix": facts and {"name": facts.name, "n": facts.n, "nnz": facts.nnz},
            "methods": methods,
            "remarks": remarks(view) + [reading.text] * reading.is_flat,
            "reading": reading.with_advice,
        }
    )


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value


def _finite(value: Any) -> Any:
    """JSON has no infinity or NaN, so they become null."""
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
