"""Dividing the lines of a table into numbers and a remark before or after them."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

from ssa_explorer.matrices.formats import text
from ssa_explorer.matrices.formats.table_layout import BLANKS, MISSING, split, tidy


@dataclass(frozen=True)
class PartedLine:
    number: int
    raw: bytes
    cells: list[bytes]


@dataclass(frozen=True)
class RemarksColumn:
    """It stands before or after `width` columns of numbers, and may hold the separator."""

    separator: bytes
    is_first: bool
    width: int

    @property
    def number(self) -> int:
        return 1 if self.is_first else self.width + 1

    def divided(self, cells: list[bytes]) -> tuple[list[bytes], list[bytes]]:
        """The cells in the columns of numbers, and those of the remark."""
        if not self.is_first:
            return cells[: self.width], cells[self.width :]
        # Between blanks, an absent remark leaves no empty cell.
        least = 0 if self.separator == BLANKS else 1
        start = max(least, len(cells) - self.width)
        return cells[start:], cells[:start]

    def numbers_in(self, cells: list[bytes]) -> list[bytes]:
        return self.divided(cells)[0]

    def remark_in(self, cells: list[bytes]) -> bytes:
        return b" ".join(self.divided(cells)[1]).strip()

    def fits(self, cells: list[bytes]) -> bool:
        return _count_numbers(cells, self.separator, self.is_first) == self.width


def parted(number: int, raw: bytes, separator: bytes) -> PartedLine:
    # Within a cell, as in "see #3", these marks start no comment.
    line = re.sub(rb'"[^"]*"', lambda cell: _without_marks(cell[0]), raw)
    if not line.lstrip().startswith((b"#", b"%")):
        line = _without_marks_in_first_remark(line, number, separator)
    line = tidy(line, number)
    if separator != BLANKS:
        return PartedLine(number, raw, split(line, separator))
    line = line.strip().removeprefix(b'"" ').removesuffix(b' ""')  # an absent remark
    words = re.findall(rb'"((?:[^"]|"")*)"(?!\S)|(\S+)', line)
    cells = [in_quotes or bare for in_quotes, bare in words]
    return PartedLine(number, raw, cells)


def _without_marks_in_first_remark(line: bytes, number: int, separator: bytes) -> bytes:
    first, mark, rest = line.partition(separator)
    if not mark or not starts_as_text(tidy(first, number)):
        return line
    if separator != BLANKS:
        return _without_marks(first) + mark + rest
    return _without_marks(line) if text.is_value(line.split()[-1]) else line


def _without_marks(cell: bytes) -> bytes:
    return re.sub(rb"(?<=\s)[#%]", b"?", cell)


def is_text(cell: bytes) -> bool:
    return bool(cell) and not text.is_value(cell)


def starts_as_text(remark: bytes) -> bool:
    first = remark.decode(errors="replace")[:1]
    return (first.isalpha() or first in ("(", "\ufffd")) and not MISSING.fullmatch(remark)


def _count_numbers(cells: list[bytes], separator: bytes, from_the_end: bool) -> int:
    """The cells up to the first text. One that is empty stands for a missing number."""
    if from_the_end:
        cells = cells[::-1] if separator == BLANKS else cells[:0:-1]
    numbers = list(itertools.takewhile(lambda cell: not is_text(cell), cells))
    return len(numbers) if any(numbers) else 0


def likeliest_column(rows: list[PartedLine], separator: bytes) -> RemarksColumn | None:
    """The one that most rows fit. In a tie the wider wins, which makes a lone text a typo."""
    fitting: Counter[RemarksColumn] = Counter()
    for row, is_first in itertools.product(rows, (False, True)):
        if width := _count_numbers(row.cells, separator, is_first):
            fitting[RemarksColumn(separator, is_first, width)] += 1
    if not fitting:
        return None
    best = max(fitting, key=lambda column: (fitting[column], column.width))
    if not best.is_first and all(row.cells[0] == b"" for row in rows if best.fits(row.cells)):
        # The empty first cells are absent remarks, or a margin.
        best = RemarksColumn(separator, True, best.width - 1)
    return best if fitting[best] >= 2 and 2 * fitting[best] >= len(rows) else None
