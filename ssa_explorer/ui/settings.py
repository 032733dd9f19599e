"""The controls of the table of settings, for Explore and Studies alike."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from ssa_core import SKETCHES
from ssa_explorer.charts import style
from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import fields, methods
from ssa_explorer.runs.run import SETTINGS, Options
from ssa_explorer.ui.controls import choice, showing
from ssa_explorer.ui.text import plain

_FIRST = ("k", "m", "sketch", "s", "b", "seed")


@dataclass(frozen=True)
class Form:
    """The settings `names` of a run or a study, and how to change one or refuse a value."""

    source: Options
    names: Collection[str]
    read: Callable[[str, str], Any]
    change: Callable[..., object]
    refuse: Callable[[str, ExplorerError], object]
    prefix: str = ""  # of the controls' keys

    def try_change(self, name: str, value: Callable[[], Any]) -> None:
        try:
            self.change(**{name: value()})
        except ExplorerError as error:
            self.refuse(name, error)

    def bind(
        self,
        name: str,
        shown: Any,
        convert: Callable[[Any], Any] | None = None,
        more: str = "",
        key: str = "",
    ) -> dict[str, Any]:
        """The keywords that make a control show a value and change a setting."""
        convert = convert or (lambda given: self.read(name, fields.write(given)))
        binding = showing(
            self.prefix + (key or name), shown, lambda x: self.try_change(name, lambda: convert(x))
        )
        meaning = SETTINGS[name].help if name in SETTINGS else ""
        return binding | {"help": f"{meaning} {more}".strip() or None}

    def in_section(self, *sections: str) -> list[str]:
        rows = {name: SETTINGS[name] for name in dict.fromkeys([*_FIRST, *self.names])}
        return [
            name
            for name, row in rows.items()
            if row.section in sections and row.control != "custom" and row.applies(self.source)
        ]

    def methods(self, chosen: tuple[str, ...]) -> None:
        known = methods.available()
        listing = "".join(f"\n- **{plain(n)}**: {plain(m.description)}" for n, m in known.items())
        labels = {name: style.label(name).replace("_", r"\_") for name in [*known, *chosen]}
        # The browser reports labels, so the control is a new one when an own rule's mark changes.
        key = "".join(["methods", *(labels[n] for n in labels if n not in methods.BUILT_IN)])
        binding = self.bind("methods", list(chosen), tuple, f"{style.STAR_NOTE}\n{listing}", key)
        choice(
            st.pills, "Methods", labels, selection_mode="multi", format_func=labels.get, **binding
        )

    def control(self, name: str, value: Any = None, if_empty: str = "never") -> None:
        row = SETTINGS[name]
        value = getattr(self.source, name) if value is None else value
        if row.control == "toggle":
            st.toggle(row.label, **self.bind(name, value))
        elif row.control == "count":
            least = 0 if name == "seed" else 1
            step = 10 if name == "m" else 1
            st.number_input(
                row.label, least, fields.LARGEST_COUNT, step=step, **self.bind(name, value)
            )
        elif row.control == "optional":
            binding = self.bind(
                name, str(value or ""), lambda x: self.read(name, x) if x.strip() else 0
            )
            st.text_input(row.label, placeholder=if_empty, **binding)
        elif row.choices:
            labels = {**row.choices, value: row.choices.get(value, "your upload")}
            binding = self.bind(name, value, more=_SKETCHES if name == "sketch" else "")
            if row.control == "buttons":
                binding["required"] = True
            widget: Any = st.segmented_control if row.control == "buttons" else st.selectbox
            choice(widget, row.label, labels, format_func=labels.get, **binding)
        else:
            st.text_input(row.label, **self.bind(name, fields.write(value)))


_SKETCHES = "".join(f"\n- **{name}**: {kind.description}" for name, kind in SKETCHES.items())


def in_pairs(names: list[str]) -> Iterable[str]:
    """Yields each name from inside its column."""
    for start in range(0, len(names), 2):
        for column, name in zip(st.columns(2, gap="xsmall"), names[start:], strict=False):
            with column:
                yield name
