"""Searching the catalogue with a text such as `group=HB n<=5000 real`."""

import operator
import re
from collections.abc import Callable
from typing import Any

from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices.collection import index
from ssa_explorer.matrices.collection.entries import PAPER_MATRICES, PAPER_SGMRES_MATRICES, Entry
from ssa_explorer.matrices.formats.common import quoted
from ssa_explorer.matrices.loading import names_here

Test = Callable[[Entry], bool]

SEARCH_HELP = (
    "Words match a name or a kind. Narrow down with `group=HB`, `name=sherman5`, "
    '`kind="fluid dynamics"`, `n<=5000`, `nnz>1e5` or `symmetry<0.5`, and with the words `real`, '
    "`complex`, `pattern`, `symmetric`, `nonsymmetric`, `spd`, `paper`, `sgmres` and `here`."
)

_TERM = re.compile(r'([a-z_]+)\s*(<=|>=|!=|==|[<>=])\s*("[^"]*"|\S*)|("[^"]*"|\S+)')
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
}
_NUMBERS = {"n": "n", "nnz": "nnz", "entries": "nnz", "id": "id", "symmetry": "numerical_symmetry"}
_TEXTS: dict[str, Callable[[Entry, str], bool]] = {
    "group": lambda entry, text: entry.group.lower() == text,
    "name": lambda entry, text: text in (entry.name.lower(), entry.bare_name.lower()),
    "kind": lambda entry, text: text in entry.kind.lower(),
}
_WORDS: dict[str, Test] = {
    "real": lambda entry: not entry.is_complex,
    "complex": lambda entry: entry.is_complex,
    "pattern": lambda entry: entry.field == "pattern",
    "symmetric": lambda entry: entry.numerical_symmetry == 1,
    "nonsymmetric": lambda entry: entry.numerical_symmetry < 1,
    "spd": lambda entry: entry.is_spd,
    "paper": lambda entry: entry.name in PAPER_MATRICES,
    "sgmres": lambda entry: entry.name in PAPER_SGMRES_MATRICES,
}


def search(text: str = "", *, fetch: bool = False, usable_only: bool = True) -> list[Entry]:
    """The entries that meet every term of `text` (see SEARCH_HELP), by id.

    Until the catalogue is here (`has_catalogue`, `fetch`), only the paper's matrices are searched.
    `usable_only` leaves out those that are rectangular or beyond the limits.
    """
    terms = _TERM.findall(text.lower().replace("≤", "<=").replace("≥", ">="))
    tests = [_word(word) if word else _condition(*condition) for *condition, word in terms]
    return [
        entry
        for entry in index.catalogue(fetch)
        if all(test(entry) for test in tests) and not (usable_only and entry.obstacle)
    ]


def _word(word: str) -> Test:
    if word == "here":
        here = set(names_here())
        return lambda entry: entry.name in here
    text = word.strip('"')
    return _WORDS.get(word) or (
        lambda entry: (
            text in entry.name.lower() or text in entry.kind.lower() or text == str(entry.id)
        )
    )


def _condition(key: str, sign: str, value: str) -> Test:
    compare, term = _COMPARISONS[sign], quoted(key + sign + value)
    if key in _NUMBERS:
        number = _number(value, term)
        return lambda entry: compare(getattr(entry, _NUMBERS[key]), number)
    if key not in _TEXTS:
        keys = ", ".join([*_TEXTS, *_NUMBERS])
        raise ExplorerError(f"The filter {term} is not known; filters start with {keys}.")
    if compare not in (operator.eq, operator.ne) or not value:
        raise ExplorerError(f"The filter {term} should read {key}=… or {key}!=… instead.")
    texts = [value.strip('"')] if value.startswith('"') else value.split(",")
    matches, should_match = _TEXTS[key], compare is operator.eq
    return lambda entry: any(matches(entry, text) for text in texts if text) == should_match


def _number(value: str, term: str) -> float:
    digits = re.sub(r"(?<=\d)[,_](?=\d{3}(?!\d))", "", value)
    match = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)([km]?)", digits)
    if not match:
        raise ExplorerError(f"The filter {term} needs a number such as 5000, 1e5 or 20k.")
    return float(match[1]) * {"": 1, "k": 1e3, "m": 1e6}[match[2]]
