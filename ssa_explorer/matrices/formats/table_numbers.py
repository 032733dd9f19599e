"""The numbers of a plain table whose layout is known."""

import itertools
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ssa_explorer.matrices.formats import common, text
from ssa_explorer.matrices.formats.columns import Body
from ssa_explorer.matrices.formats.common import BadFile, Data, counted, quoted
from ssa_explorer.matrices.formats.table_layout import (
    BLANKS,
    NOTHING,
    Layout,
    is_missing_value,
    missing_value,
    tidy,
)

# Arrow spends some kilobytes on each column.
_WIDEST_IN_BLOCKS = 20_000
# As many numbers as the most entries have, as complex triplets.
_NUMBERS_PER_ENTRY = 4
_EMPTY_LINE = re.compile(rb"\n[ \t\r,;]*\n")


@dataclass(frozen=True)
class PlainTable:
    """`columns_before` counts those that the file has, and that were cut from `data`."""

    data: Data
    layout: Layout
    columns_before: int = 0

    def rows(self) -> Iterator[tuple[int, list[bytes]]]:
        """Each row's line and cells. A row of empty cells may only follow the last one."""
        layout, empty, has_header = self.layout, 0, False
        for number, whole, _ in text.lines(self.data, layout.start, layout.line):
            if line := tidy(whole, number):
                if empty:
                    raise missing_value(empty)
                cells = layout.cells(line)
                has_header |= number == 1 and cells == [b"%d" % i for i in range(len(cells))]
                yield number, cells
            elif is_missing_value(whole):
                raise missing_value(number)
            elif layout.separator not in (BLANKS, NOTHING) and layout.separator in whole:
                is_only_separators = not whole.strip(b"\"',;| \t")
                if is_only_separators and not empty:
                    empty = number
        if empty and has_header:  # pandas' column numbers would stand in for the lost row
            raise missing_value(empty)

    def empty_lines(self) -> list[int]:
        """Those between the rows. In a single column, that is how a spreadsheet saves a gap."""
        if not _EMPTY_LINE.search(self.data, self.layout.start):
            return []
        found: list[int] = []
        inside = 0
        for number, line, _ in text.lines(self.data, self.layout.start, self.layout.line):
            if not line.strip(b" \t,;"):
                found.append(number)
            elif tidy(line, number):
                inside = len(found)
        return found[:inside]

    def labels(self) -> np.ndarray:
        """The column that the header marks as an index: numbers if all are, and else text."""
        layout = replace(self.layout, has_index=False, width=self.layout.width + 1)
        whole = PlainTable(self.data, layout)
        if (numbers := whole._in_blocks()) is not None:
            return numbers[:, 0]
        cells = [cells[0] for _, cells in whole.rows()]
        try:
            return np.array([float(cell) for cell in cells])
        except ValueError:
            return np.array([cell.decode(errors="replace") for cell in cells], object)

    def line_of(self, row: int) -> int:
        return next(itertools.islice(self.rows(), row, None))[0]

    def numbers(self) -> np.ndarray:
        fast = self._in_blocks()
        return self._line_by_line() if fast is None else fast

    def _in_blocks(self) -> np.ndarray | None:
        layout, data = self.layout, self.data[:]
        width, most_rows = layout.width + layout.index_columns, data.count(b"\n", layout.start) + 1
        most_rows = min(most_rows, (len(data) + 1) // (2 * width))
        if width > _WIDEST_IN_BLOCKS or layout.margin:
            return None
        most_rows = min(most_rows, self._most_rows + 1)
        is_blank = layout.separator in (NOTHING, BLANKS)
        delimiter = " " if is_blank else layout.separator.decode()
        body = Body(data, layout.start, layout.line, indices=0, values=width, delimiter=delimiter)
        columns = body.in_blocks(most_rows)
        if columns is None:
            return None
        self._check_count(len(columns[0]))
        numbers = np.array(columns[layout.index_columns :]).T
        return numbers if np.isfinite(numbers).all() else None

    @property
    def _most_rows(self) -> int:
        width = self.layout.width
        return common.MAX_ENTRIES // (1 if width <= _NUMBERS_PER_ENTRY else width)

    def _check_count(self, rows: int) -> None:
        if rows > self._most_rows:
            raise BadFile(f"it has more entries than the limit of {common.MAX_ENTRIES:,}")

    def _line_by_line(self) -> np.ndarray:
        reals, decimals, width = array("d"), text.Decimals(), self.layout.width
        places, imaginaries = array("q"), array("d")
        for row, (number, cells) in enumerate(self.rows(), 1):
            if len(cells) != width:
                raise self._uneven(number, cells)
            self._check_count(row)
            for cell in cells:
                if cell[-1:] in b"ijIm)" and (parts := text.complex_parts(cell)):
                    cell = parts[0]
                    places.append(len(reals))
                    imaginaries.append(decimals.read(parts[1], number))
                reals.append(decimals.read(cell, number))
        decimals.finish()
        numbers = np.frombuffer(reals).astype(complex if places else float, copy=False)
        if places:
            numbers.imag[np.array(places)] = imaginaries
        return numbers.reshape(-1, width)

    def _uneven(self, number: int, cells: list[bytes]) -> BadFile:
        layout = self.layout
        for cell in cells:
            if not text.is_value(cell):
                return BadFile(f"line {number} has {quoted(cell)} where a number belongs")
        found = counted(len(cells), "number")
        if number == layout.line:
            return BadFile(f"line {number} has {found}, but the rows below have {layout.width}")
        cause = f"line {number} has {found}, but line {layout.line} has {layout.width}"
        if number == self.line_of(1):
            cause += f", so remove line {layout.line} if it only gives the size"
        return BadFile(cause)
