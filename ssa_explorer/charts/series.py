"""The curves of a comparison: one for each method of each run, with its label and its line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ssa_explorer.charts import style
from ssa_explorer.charts.sheet import LegendEntry
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.view import State, Status, View
from ssa_explorer.runs import link
from ssa_explorer.runs.run import Run

_RUN_COLOURS = ("#d55e00", "#009e73", "#8f7be0", "#e69f00", "#cc6677", "#33bbbb", "#999933")
_RUN_DASHES = ("dash", "dot", "longdashdot", "longdash", "dashdot")


@dataclass(frozen=True)
class Series:
    """One method of one run, finished or not."""

    method: str
    run: Run
    status: Status
    key: str  # of its result; empty until the matrix is known
    group: str  # links hide it by this name
    label: str
    line: dict[str, Any]
    opacity: float = 1
    is_reference: bool = False  # GMRES, drawn among the residuals only

    @property
    def numbers(self) -> str:
        """The name of what the browser holds of it. The basis size depends on the bound."""
        return f"{self.key}/{self.run.bound!r}"

    @property
    def entry(self) -> LegendEntry:
        hint = style.hint(self.method)
        return LegendEntry(self.group, self.label, self.line, hint, self.numbers, self.opacity)


def series_of(comparison: Comparison) -> list[Series]:
    """A result that several runs share is drawn once, and is named after none of them."""
    main, others = comparison.main, comparison.others
    found = _of_view(main)
    if comparison.reference:
        found += [replace(one, is_reference=True) for one in _of_view(comparison.reference)]
    seen = {one.key for one in found if not one.is_reference}
    added: list[tuple[int, Series]] = []
    for place, view in enumerate(others):
        added += [(place, one) for one in _of_view(view) if one.key and one.key not in seen]
        seen |= {one.key for _, one in added}
    if [view.run for view in others] == [comparison.scene.pinned]:
        return found + [_pinned(one, _settings(others[0], [main])) for _, one in added]
    varied = {one.method for _, one in added}
    for place, one in enumerate(found):
        if one.method in varied and not one.is_reference:
            label = f"{one.label}, {_settings(main, others)}"
            found[place] = replace(one, label=label, line=one.line | {"dash": "solid"})
    found += [_another(one, comparison, place, len(varied) == 1) for place, one in added]
    order = list(dict.fromkeys(one.method for one in found))
    return sorted(found, key=lambda one: (order.index(one.method), _numbers_in(one.label)))


def _numbers_in(label: str) -> list[int]:
    return [int(digits) for digits in re.findall("[0-9]+", label)]


def _of_view(view: View) -> list[Series]:
    names = view.run.methods if view.loading and view.is_active else view.methods
    return [
        Series(
            name,
            view.run,
            view.methods.get(name, Status(State.WAITING)),
            view.keys.get(name, ""),
            name,
            style.solver_label(name),
            style.line(name),
        )
        for name in names
    ]


def _pinned(one: Series, settings: str) -> Series:
    """A broad band under the same method's line, tinted so that it shows on a dark page too."""
    tint = bytes(part + (255 - part) // 4 for part in bytes.fromhex(one.line["color"][1:]))
    line = {"color": f"#{tint.hex()}", "dash": "solid", "width": 6}
    label = f"{one.label}, pinned {settings}".strip()
    return replace(one, group=f"pin.{one.method}", label=label, line=line, opacity=0.65)


def _another(one: Series, comparison: Comparison, place: int, is_only_method: bool) -> Series:
    """Runs differ in dash, and also in colour if that is not needed to tell methods apart."""
    view = comparison.others[place]
    lap, dash = divmod(place, len(_RUN_DASHES))
    line = one.line | {"dash": _RUN_DASHES[dash], "width": 2.4 / (1 + lap)}
    if is_only_method:
        taken = {style.line(method)["color"] for method in comparison.main.run.methods}
        free = [colour for colour in _RUN_COLOURS if colour not in taken] or [*_RUN_COLOURS]
        line |= {"color": free[place % len(free)], "width": 2.4}
    pin = "pinned " * (view.run == comparison.scene.pinned)
    label = f"{one.label}, {pin}{_settings(view, [comparison.main])}"
    return replace(one, group=f"{one.method}.{place + 1}", label=label, line=line)


def _settings(view: View, others: Sequence[View]) -> str:
    """Those in which a run differs from any of the others."""
    changed: dict[str, str] = {}
    for other in others:
        changed |= link.differences(view.run, other.run)
    changed.pop("methods", None)
    if "matrix" in changed and view.facts:
        changed["matrix"] = view.facts.title
    return ", ".join(f"{name} = {text}" for name, text in changed.items())
