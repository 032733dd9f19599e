"""Controls whose values a link keeps, on the pages that show no run or study."""

from collections.abc import Callable, Iterable
from typing import Any

import streamlit as st

from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import fields
from ssa_explorer.ui import browser, session
from ssa_explorer.ui.controls import showing
from ssa_explorer.ui.text import plain


class Linked:
    """One run of a page's script. The values last while another lesson or page is on show.

    `own` is the one part of the address that the page looks after itself.
    """

    def __init__(self, scope: str, own: str) -> None:
        self._scope, self._own = scope, own
        self._texts: dict[str, str] = st.session_state.setdefault(f"linked_{scope}", {})
        self._shown: dict[str, str] = {}
        self._notices = st.container()
        query = st.query_params.to_dict()
        if session.has_navigated() and query.keys() - {own}:
            self._texts.clear()
            self._texts |= query
        st.session_state.linked = self

    def value(self, name: str, default: Any, parse: Callable[[str], Any]) -> Any:
        if name not in self._texts:
            return default
        text = self._texts[name]
        try:
            value = parse(text)
        except ExplorerError as error:
            del self._texts[name]
            problem = f"In this link, {name} = {fields.quoted(text)} was left out. {error}"
            self._notices.warning(plain(problem))
            return default
        if value != default:
            self._shown[name] = _write(value)
        return value

    def set(self, name: str, value: Any) -> None:
        self._texts[name] = _write(value)

    def clear(self) -> None:
        self._texts.clear()

    def control(self, name: str, default: Any, parse: Callable[[str], Any]) -> dict[str, Any]:
        """The keywords that make a control show this part of the link, and change it."""
        value = self.value(name, default, parse)
        return showing(f"{self._scope}_{name}", value, lambda given: self.set(name, given))

    def write(self) -> None:
        """Call it last. The link holds the controls on show that have left their defaults."""
        data = {"own": self._own, "texts": self._shown, "before": str(st.query_params.to_dict())}
        browser.replace_address(data=data, key="address")


def current() -> Linked:
    return st.session_state.linked


def control(name: str, default: Any, parse: Callable[[str], Any]) -> dict[str, Any]:
    return current().control(name, default, parse)


def one_of(options: Iterable[Any]) -> Callable[[str], Any]:
    by_text = {_write(option).lower(): option for option in options}
    return lambda text: by_text[fields.choice(by_text)(text)]


def _write(value: Any) -> str:
    return "" if value is None else fields.write(value)
