"""What all readers share: their errors, their limits and what they return."""

import mmap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ssa_explorer.errors import ExplorerError
from ssa_explorer.storage.disk import format_bytes

MAX_N = 10**7
MAX_ENTRIES = 10**8
MAX_UNPACKED_BYTES = 2 * 10**9

Data = bytes | mmap.mmap


class BadFile(ExplorerError):
    """Readers give the cause as a clause; the file's name is put before it at the end."""


class UnknownFile(BadFile):
    """No reader takes it. In an archive, a file like this is a note beside the data."""


class AmbiguousFile(ExplorerError):
    """Several variables fit, or several readings of a table, which `meanings` then explains.

    Read the file again with one of `choices` as `variable`.
    """

    def __init__(
        self, message: str, choices: Sequence[str] = (), meanings: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.choices = tuple(choices)
        self.meanings = dict(meanings or {})


@dataclass(frozen=True)
class Wanted:
    """What to take from a file. `n` is the length that a vector should have, if it is known.

    With `takes_list`, a plain list of numbers is read whole, with a caution in place of a question.
    """

    is_vector: bool = False
    variable: str | None = None
    n: int | None = None
    b_variable: str | None = None
    takes_list: bool = False


@dataclass
class Contents:
    """A file's numeric variables, each read on demand as a dense or a sparse array.

    `main` is the one that the format itself marks as the matrix. A table's variables are the ways
    to read it. `notes` complete "It was read as". With `has_free_names`, any vector may be b.
    `caution` says what else a list that was taken whole could have meant.
    """

    variables: dict[str, Callable[[], Any]]
    main: str | None = None
    notes: dict[str, str] = field(default_factory=dict)
    is_table: bool = False
    has_free_names: bool = False
    caution: str = ""


def single(matrix: Any) -> Contents:
    """Of a file that holds one array."""
    return Contents({"A": lambda: matrix}, "A")


def check_size(rows: int, columns: int, entries: int) -> None:
    if max(rows, columns) > MAX_N:
        raise BadFile(f"its size is {rows:,} × {columns:,}, and the limit is N = {MAX_N:,}")
    if entries > MAX_ENTRIES:
        raise BadFile(f"it claims {entries:,} entries, and the limit is {MAX_ENTRIES:,}")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise BadFile(f"it unpacks to more than the limit of {format_bytes(MAX_UNPACKED_BYTES)}")


def quoted(text: bytes | str, longest: int = 40) -> str:
    """A short piece of a file, fit for a message."""
    text = text.decode(errors="replace") if isinstance(text, bytes) else text
    return repr(text if len(text) <= longest else text[: longest - 1] + "…")


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def printable(text: str, longest: int = 80) -> str:
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    return text if len(text) <= longest else text[: longest - 1] + "…"
