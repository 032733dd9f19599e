"""Assembled Harwell–Boeing and Rutherford–Boeing files. SciPy reads only a few kinds of them."""

import itertools
import re
from array import array
from collections.abc import Callable, Iterator

import numpy as np
import scipy.sparse as sp

from ssa_explorer.matrices.formats import fortran, text
from ssa_explorer.matrices.formats.assembly import assemble, zero_based
from ssa_explorer.matrices.formats.common import BadFile, Contents, Data, check_size, quoted, single
from ssa_explorer.matrices.formats.fortran import Field, Format

_TYPE = re.compile(rb"\s*([rcpiq])([suhzr])([ae])\s+(\d{1,20})\s+(\d{1,20})\s+(\d{1,20})", re.I)
_SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}


class _Cards:
    """The lines of a file, read one section of fixed-width fields after another."""

    def __init__(self, data: Data) -> None:
        self._lines = text.lines(data)
        self._size = len(data)
        self.number = 0
        self._is_unfinished = False

    def line(self) -> bytes:
        found = next(self._lines, None)
        if not found:
            raise BadFile(f"it is cut short after line {self.number}")
        self.number, line, end = found
        self._is_unfinished = end > self._size
        return line

    def _fields(self, count: int, form: Format) -> Iterator[tuple[bytes, Field]]:
        places = form.first
        while count > 0:
            line, places = self.line(), places[:count]
            is_short, width = len(line) < places[-1].stop, places[0].stop - places[0].start
            if is_short and self._is_unfinished:
                raise BadFile(f"it is cut short in line {self.number}")
            # Writers in other languages miscount the widths, but then keep their fields apart.
            fields = line.split()
            if len(fields) != len(places) or max(map(len, fields)) > width:
                fields = [line[at.start : at.stop].replace(b" ", b"") for at in places]
                if is_short or not all(fields) or _splits_a_number(line, places):
                    raise BadFile(
                        f"line {self.number} should hold {len(places)} numbers "
                        f"of {width} characters each"
                    )
            yield from zip(fields, places, strict=True)
            count, places = count - len(places), form.later

    def integers(self, count: int, form: Format) -> tuple[np.ndarray, Callable[[int], int]]:
        """The numbers, and a function that gives the line of each."""
        first, numbers = self.number + 1, array("q")
        for field, _ in self._fields(count, form):
            if not field.isdigit() or len(field) > 18:
                raise BadFile(f"line {self.number} has {quoted(field)} where an index belongs")
            numbers.append(int(field))
        return np.array(numbers), lambda entry: first + form.line_of(entry)

    def values(self, count: int, form: Format, is_complex: bool) -> np.ndarray:
        fields = self._fields(2 * count if is_complex else count, form)
        numbers = np.fromiter((at.to_float(field, self.number) for field, at in fields), float)
        return numbers.view(complex) if is_complex else numbers

    def positions(
        self, shape: tuple[int, int], entries: int, forms: list[Format]
    ) -> tuple[np.ndarray, np.ndarray, Callable[[int], int]]:
        pointers, line_of = self.integers(shape[1] + 1, forms[0])
        wrong = np.diff(pointers, prepend=1) < 0
        wrong[0] = pointers[0] != 1
        wrong[-1] |= pointers[-1] != entries + 1
        if wrong.any():
            raise BadFile(
                f"the column pointers in line {line_of(int(wrong.argmax()))} "
                f"do not rise from 1 to {entries + 1:,}"
            )
        rows, line_of = self.integers(entries, forms[1])
        zero_based(rows, shape[0], "row", line_of)
        return rows, np.repeat(np.arange(shape[1]), np.diff(pointers)), line_of


def _splits_a_number(line: bytes, places: list[Field]) -> bool:
    """Whether the line is shifted: a blank in mid-field, or a number that runs out of its field."""
    # Columns 73 to 80 may number the cards.
    starts = {72, *(at.start for at in places)}
    if any(at.stop not in starts and line[at.stop : at.stop + 1].strip() for at in places):
        return True
    return any(re.search(rb"(?<![EeDd]) ", line[at.start : at.stop].strip()) for at in places)


def _format(spelling: bytes) -> Format:
    if form := fortran.parse(spelling):
        return form
    raise BadFile(f"line 4 has the Fortran format {quoted(spelling)}, which is not known")


def recognises(data: Data) -> bool:
    head = [line for _, line, _ in itertools.islice(text.lines(data[:4096]), 3)]
    return len(head) == 3 and bool(_TYPE.match(head[2]))


def read(data: Data) -> Contents:
    cards = _Cards(data)
    _, counts, kind = cards.line(), cards.line().split(), _TYPE.match(cards.line())
    assert kind
    field, structure, storage = (letter.decode().lower() for letter in kind.groups()[:3])
    shape, entries = (int(kind[4]), int(kind[5])), int(kind[6])
    if storage == "e":
        raise BadFile("it holds an elemental matrix, and only assembled ones can be read")
    if field == "q":
        raise BadFile("it holds only a pattern whose values are in another file")
    check_size(*shape, entries)
    spellings = list(fortran.spellings(cards.line()))
    has_rhs = len(counts) > 4 and counts[4].strip(b"0") != b""
    needed = 3 if field != "p" or has_rhs else 2
    if len(spellings) < needed:
        raise BadFile(f"line 4 should hold {needed} Fortran formats, such as (16I5)")
    forms = [_format(spelling) for spelling in spellings[:needed]]
    rhs_line = cards.line() if has_rhs else b""

    rows, columns, line_of = cards.positions(shape, entries, forms)
    values = None if field == "p" else cards.values(entries, forms[2], field == "c")
    A = assemble(shape, rows, columns, values, _SYMMETRIES.get(structure, "general"), line_of)
    if not has_rhs:
        return single(A)
    forms[2] = _format(spellings[-1])
    b = _right_hand_sides(cards, rhs_line, shape[0], forms, field == "c")
    return Contents({"A": lambda: A, "b": lambda: b}, "A")


def _right_hand_sides(
    cards: _Cards, header: bytes, n: int, forms: list[Format], is_complex: bool
) -> np.ndarray | sp.coo_array:
    match = re.match(rb"\s*([FM])[ GXN]{0,2}\s*(\d{1,9})(?:\s+(\d{1,9}))?", header.upper())
    if not match:
        raise BadFile(f"line 5 should describe the right-hand sides, not read {quoted(header)}")
    shape = n, int(match[2])
    entries = n * shape[1] if match[1] == b"F" else int(match[3] or 0)
    check_size(*shape, entries)
    if match[1] == b"F":
        return cards.values(entries, forms[2], is_complex).reshape(shape, order="F")
    rows, columns, _ = cards.positions(shape, entries, forms)
    return sp.coo_array((cards.values(entries, forms[2], is_complex), (rows, columns)), shape)
