"""Assembled Harwell–Boeing and Rutherford–Boeing files. SciPy reads only a few kinds of them."""

import itertools
import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ssa_explorer.matrices.formats import text
from ssa_explorer.matrices.formats.assembly import assemble, zero_based
from ssa_explorer.matrices.formats.common import BadFile, Contents, Data, check_size, quoted

_TYPE = re.compile(rb"\s*([rcpiq])([suhzr])([ae])\s+(\d{1,20})\s+(\d{1,20})\s+(\d{1,20})", re.I)
_SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}
_PARENTHESES = re.compile(rb"\((?:[^()]|\([^()]*\))*\)")
_FORMAT = re.compile(
    rb"\((?:(?P<scale>-?\d{1,2})P,?)?(?:(?P<groups>\d{0,4})\()?(?:(?P<inner_scale>-?\d{1,2})P,?)?"
    rb"(?:(?P<gap>\d{1,2})X,?)?(?P<repeat>\d{0,4})(?P<letter>I|E[SN]?|[DFG])"
    rb"(?P<width>[1-9]\d?)(?:\.(?P<decimals>\d{1,2})(?:E\d)?)?\)?\)"
)


@dataclass(frozen=True)
class _Format:
    """A Fortran edit descriptor such as (1P,4E20.12)."""

    per_line: int
    width: int
    decimals: int
    scale: int

    @classmethod
    def parse(cls, spelling: bytes) -> "_Format":
        match = _FORMAT.fullmatch(spelling.upper().replace(b" ", b""))
        per_line = int(match["groups"] or 1) * int(match["repeat"] or 1) if match else 0
        if not match or not per_line or (match["gap"] and match["repeat"]):
            raise BadFile(f"line 4 has the Fortran format {quoted(spelling)}, which is not known")
        width = int(match["width"]) + int(match["gap"] or 0)
        if match["letter"] == b"I":
            return cls(per_line, width, 0, 0)
        scale = int(match["scale"] or match["inner_scale"] or 0)
        return cls(per_line, width, int(match["decimals"] or 0), scale)

    def to_float(self, field: bytes, line: int) -> float:
        if b"." in field and not self.scale and field[-4:-3] in (b"E", b"e"):
            return text.to_float(field, line)
        match = re.fullmatch(rb"([-+]?[\d.]+)(?:[EDQ]([-+]?\d{1,4})|([-+]\d{1,4}))?", field, re.I)
        if not match:
            return text.to_float(field, line)
        # Fortran applies the scale only without an exponent, and implies a missing point.
        exponent = int(match[2] or match[3] or -self.scale)
        exponent -= 0 if b"." in field else self.decimals
        return text.to_float(b"%be%d" % (match[1], exponent), line)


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

    def _fields(self, count: int, form: _Format) -> Iterator[bytes]:
        for done in range(0, count, form.per_line):
            line, wanted = self.line(), min(form.per_line, count - done)
            is_short = len(line) < wanted * form.width
            if is_short and self._is_unfinished:
                raise BadFile(f"it is cut short in line {self.number}")
            # Writers in other languages miscount the widths, but then keep their fields apart.
            fields = line.split()
            if len(fields) != wanted or max(map(len, fields)) > form.width:
                starts = range(0, wanted * form.width, form.width)
                fields = [line[at : at + form.width].replace(b" ", b"") for at in starts]
                if is_short or not all(fields) or _splits_a_number(line, starts):
                    raise BadFile(
                        f"line {self.number} should hold {wanted} numbers "
                        f"of {form.width} characters each"
                    )
            yield from fields

    def integers(self, count: int, form: _Format) -> tuple[np.ndarray, Callable[[int], int]]:
        """The numbers, and a function that gives the line of each."""
        first, numbers = self.number + 1, array("q")
        for field in self._fields(count, form):
            if not field.isdigit() or len(field) > 18:
                raise BadFile(f"line {self.number} has {quoted(field)} where an index belongs")
            numbers.append(int(field))
        return np.array(numbers), lambda entry: first + entry // form.per_line

    def values(self, count: int, form: _Format, is_complex: bool) -> np.ndarray:
        fields = self._fields(count * (1 + is_complex), form)
        numbers = np.fromiter((form.to_float(field, self.number) for field in fields), float)
        return numbers.view(complex) if is_complex else numbers

    def positions(
        self, shape: tuple[int, int], entries: int, forms: list[_Format]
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


def _splits_a_number(line: bytes, starts: range) -> bool:
    """Whether the line is shifted: a blank in mid-field, or a number that runs past the last."""
    # Columns 73 to 80 may number the cards.
    if starts.stop != 72 and line[starts.stop : starts.stop + 1].strip():
        return True
    fields = (line[at : at + starts.step].strip() for at in starts)
    return any(re.search(rb"(?<![EeDd]) ", field) for field in fields)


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
    spellings = _PARENTHESES.findall(cards.line())
    has_rhs = len(counts) > 4 and counts[4].strip(b"0") != b""
    needed = 2 + (field != "p" or has_rhs)
    if len(spellings) < needed:
        raise BadFile(f"line 4 should hold {needed} Fortran formats, such as (16I5)")
    forms = [_Format.parse(spelling) for spelling in spellings[:needed]]
    rhs_line = cards.line() if has_rhs else b""

    rows, columns, line_of = cards.positions(shape, entries, forms)
    values = None if field == "p" else cards.values(entries, forms[2], field == "c")
    A = assemble(shape, rows, columns, values, _SYMMETRIES.get(structure, "general"), line_of)
    if not has_rhs:
        return Contents({"A": lambda: A}, "A")
    forms[2] = _Format.parse(spellings[-1])
    b = _right_hand_sides(cards, rhs_line, shape[0], forms, field == "c")
    return Contents({"A": lambda: A, "b": lambda: b}, "A")


def _right_hand_sides(
    cards: _Cards, header: bytes, n: int, forms: list[_Format], is_complex: bool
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
