"""The curves of a comparison: one for each method of each run, with its label and its line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ssa_explorer import matrices
from ssa_explorer.charts import style
from ssa_explorer.charts.sheet import LegendEntry
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.view import State, Status, View
from ssa_explorer.runs import link
from ssa_explorer.runs.run import Run
from ssa_explorer.runs.tasks import SOLVE

_RUN_COLOURS = ("#d55e00", "#009e73", "#8f7be0", "#e69f00", "#cc6677", "#33bbbb", "#999933")
_RUN_DASHES = ("dash", "dot", "longdashdot", "longdash", "dashdot")


@dataclass(frozen=True)
class Series:
    """One method of one run, finished or not."""

    method: str
    run: Run
    status: Status
    key: str  # of its result; empty until the matrix is known
    group: str  # "pinv", "pinv.k:10" or "pin.pinv": a link hides it by any of these parts
    line: dict[str, Any]
    opacity: float = 1
    is_reference: bool = False  # GMRES, drawn among the residuals only
    # The compared setting and its value, if this method depends on it.
    varied: Mapping[str, str] = field(default_factory=dict)
    which: str = ""  # what tells it from the method's other curves, such as "pinned k = 2"

    @property
    def name(self) -> str:
        return self._with_which(self.method)

    @property
    def label(self) -> str:
        named = style.solver_label if self.run.task == SOLVE else style.label
        return self._with_which(named(self.method))

    def _with_which(self, text: str) -> str:
        return f"{text}, {self.which}" if self.which else text

    @property
    def numbers(self) -> str:
        """The name of what the browser holds of it. The basis size depends on the bound."""
        return f"{self.key}/{self.run.bound!r}"

    @property
    def entry(self) -> LegendEntry:
        hint = style.hint(self.method)
        return LegendEntry(self.group, self.label, self.line, hint, self.numbers, self.opacity)

    def trace(self, hover: str, **source: Any) -> dict[str, Any]:
        """For a chart that replays, where `source` names its numbers."""
        return {
            "source": {"key": self.numbers, **source},
            "name": style.plain(self.label),
            "legendgroup": self.group,
            "mode": "lines",
            "line": self.line,
            "opacity": self.opacity,
            "hovertemplate": f"%{{fullData.name}}<br>{hover}<extra></extra>",
        }


def series_of(comparison: Comparison) -> list[Series]:
    """A result that several runs share is drawn once, and is named after none of them."""
    main, pinned = comparison.main, comparison.scene.pinned
    found = _of_view(main)
    seen = {one.key for one in found}
    if comparison.reference:
        compared, run = comparison.scene.compared, main.run
        varies_b = compared and compared.name == "seed" and run.b == "random"
        which = f"seed = {run.seed}" if varies_b else ""
        found += [
            replace(one, is_reference=True, which=which) for one in _of_view(comparison.reference)
        ]

    def new_in(view: View) -> list[Series]:
        new = [one for one in _of_view(view) if one.key and one.key not in seen]
        seen.update(one.key for one in new)
        return new

    others = [view for view in comparison.others if view.run != pinned]
    added = [(place, one) for place, view in enumerate(others) for one in new_in(view)]
    varied = {one.method for _, one in added}
    for place, one in enumerate(found):
        if one.method in varied and not one.is_reference:
            found[place] = _valued(one, _settings(main, others), one.line | {"dash": "solid"})
    for place, one in added:
        line = _compared_line(one, place, len(varied) == 1)
        found.append(_valued(one, _settings(others[place], [main]), line))
    order = list(dict.fromkeys(one.method for one in found))
    found.sort(key=lambda one: (order.index(one.method), _varied_numbers(one)))
    for view in comparison.others:
        if view.run == pinned:
            found += [_pinned(one, _settings(view, [main])) for one in new_in(view)]
    return found


def legend_of(series: Sequence[Series]) -> list[LegendEntry]:
    """Where several methods are compared, a colour is a method and a dash is a value."""
    varied = [one for one in series if one.varied]
    if len({one.method for one in varied}) < 2:
        return [one.entry for one in series]
    entries, values = {}, {}
    for one in series:
        if not one.varied:
            entries[one.group] = one.entry
            continue
        keys = " ".join(other.numbers for other in varied if other.method == one.method)
        line = style.line(one.method) | {"dash": "solid"}
        method = replace(one, group=one.method, line=line, which="")
        entries[one.method] = replace(method.entry, key=keys)
        part = _part(one.varied)
        values[part] = LegendEntry(part, one.which, one.line | {"color": "currentColor"})
    found = [*entries.values(), *values.values()]
    return sorted(found, key=lambda entry: entry.opacity < 1)  # pinned curves last


def _varied_numbers(one: Series) -> list[int]:
    values = [getattr(one.run, name) for name in one.varied]
    return [value for value in values if isinstance(value, int)]


def _of_view(view: View) -> list[Series]:
    names = view.run.methods if view.loading and view.is_active else view.methods
    return [
        Series(
            name,
            view.run,
            view.methods.get(name, Status(State.WAITING)),
            view.keys.get(name, ""),
            name,
            style.line(name),
        )
        for name in names
    ]


def _pinned(one: Series, settings: Mapping[str, str]) -> Series:
    """A broad band under the same method's line, tinted so that it shows on a dark page too."""
    tint = bytes(part + (255 - part) // 4 for part in bytes.fromhex(one.line["color"][1:]))
    line = {"color": f"#{tint.hex()}", "dash": "solid", "width": 5}
    which = f"pinned {_in_words(settings)}".strip()
    return replace(one, group=f"pin.{one.method}", which=which, line=line, opacity=0.45)


def _valued(one: Series, settings: Mapping[str, str], line: dict[str, Any]) -> Series:
    group = f"{one.method}.{_part(settings)}"
    return replace(one, group=group, varied=settings, which=_in_words(settings), line=line)


def _part(settings: Mapping[str, str]) -> str:
    """Of a group's name."""
    return ", ".join(f"{name}:{text}" for name, text in settings.items())


def _in_words(settings: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {matrices.shown(text)}" for name, text in settings.items())


def _compared_line(one: Series, place: int, is_only_method: bool) -> dict[str, Any]:
    """Runs differ in dash, and also in colour if that is not needed to tell methods apart."""
    lap, dash = divmod(place, len(_RUN_DASHES))
    line = one.line | {"dash": _RUN_DASHES[dash], "width": 2.4 / (1 + lap)}
    if is_only_method:
        taken = {style.line(method)["color"] for method in one.run.methods}
        free = [colour for colour in _RUN_COLOURS if colour not in taken] or [*_RUN_COLOURS]
        line |= {"color": free[place % len(free)], "width": 2.4}
    return line


def _settings(view: View, others: Sequence[View]) -> dict[str, str]:
    """Those in which a run differs from any of the others."""
    changed: dict[str, str] = {}
    for other in others:
        changed |= link.differences(view.run, other.run)
    changed.pop("methods", None)
    if "matrix" in changed and view.facts:
        changed["matrix"] = view.facts.title
    return changed
