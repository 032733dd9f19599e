"""Each setting of a run as text, for links and the command line alike."""

import difflib
import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from ssa_core import SKETCHES
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import check_name
from ssa_explorer.runs.run import METHODS, PRECONDITIONERS, START_VECTORS

LARGEST_COUNT = 10**12


@dataclass(frozen=True)
class Field:
    parse: Callable[[str], Any]  # its errors say what is allowed; `read` adds the field's name
    help: str


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:60] + "…")


def whole_number(minimum: int, maximum: int = LARGEST_COUNT) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,13}", text) or not minimum <= int(text) <= maximum:
            raise ExplorerError(f"It must be a whole number from {minimum} to {maximum:,}.")
        return int(text)

    return parse


def choice(options: Collection[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.lower() in options:
            return text.lower()
        close = difflib.get_close_matches(text.lower()[:60], options, n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise ExplorerError(f"{quoted(text)} is not one of {', '.join(options)}.{hint}")

    return parse


def listed(parse_item: Callable[[str], Any]) -> Callable[[str], tuple[Any, ...]]:
    def parse(text: str) -> tuple[Any, ...]:
        items = [parse_item(item.strip()) for item in text.split(",") if item.strip()]
        if not items:
            raise ExplorerError("It must list at least one value.")
        return tuple(dict.fromkeys(items))

    return parse


def _number(allowed: Callable[[float], bool], wording: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text.replace(" ", "+"))  # a link turns the + of 1e+12 into a space
        except ValueError:
            value = math.nan
        if not allowed(value):
            raise ExplorerError(f"It must be {wording}.")
        return value + 0.0

    return parse


def _start_vector(text: str) -> str:
    if re.fullmatch(r"upload/[0-9a-f]{16,64}", text):
        return text
    return choice(START_VECTORS)(text)


def switch(text: str) -> bool:
    return choice(("0", "1", "false", "true"))(text) in ("1", "true")


FIELDS = {
    "matrix": Field(check_name, "A gallery matrix, or Group/name from the SuiteSparse collection."),
    "methods": Field(listed(choice(METHODS)), "The ways of building the basis to compare."),
    "sketch": Field(choice(SKETCHES), "The random matrix S that shortens the vectors."),
    "k": Field(whole_number(1), "How many earlier vectors each step projects against."),
    "s": Field(
        whole_number(1, 2 * LARGEST_COUNT),
        "The rows of the sketch. It must exceed m, and is 2m unless set.",
    ),
    "m": Field(whole_number(1), "The number of steps, each with one product by A."),
    "seed": Field(whole_number(0), "Fixes the sketch and the random start vector."),
    "b": Field(_start_vector, "The start vector, which is also the right-hand side of Ax = b."),
    "bound": Field(
        _number(lambda x: 100 <= x <= 1e16, "a number from 100 to 1e16"),
        "The basis size counts vectors up to this cond(V). It is also the budget of automatic k.",
    ),
    "max_cond": Field(
        _number(lambda x: x >= 1, "a number of at least 1, or inf"),
        "Stop a method once its estimate cond(SV) passes this. With inf it never stops.",
    ),
    "rtol": Field(
        _number(lambda x: 0 <= x < 1, "a number from 0 to below 1"),
        "Stop a method once its true relative residual is this small. With 0 it never stops.",
    ),
    "precond": Field(
        choice(PRECONDITIONERS),
        "A preconditioner on the right, so the residuals shown are still those of Ax = b.",
    ),
    "restart": Field(
        whole_number(0),
        "Restart after this many steps, or sooner if cond(SV) passes 1e13. With 0 it never does.",
    ),
    "recurrence": Field(
        switch,
        "Update Sw by the recurrence of the paper's listing. It is cheaper, but the sketch drifts.",
    ),
}


def read(name: str, text: str, parse: Callable[[str], Any] | None = None) -> Any:
    try:
        return (parse or FIELDS[name].parse)(text.strip())
    except ExplorerError as error:
        raise ExplorerError(f"{name} = {quoted(text)} cannot be used. {error}") from None


def write(value: Any) -> str:
    """Text that `read` turns back into exactly this value."""
    if isinstance(value, tuple):
        return ",".join(map(write, value))
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        short = f"{value:g}" if float(f"{value:g}") == value else repr(value)
        return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", short)
    return str(value)
