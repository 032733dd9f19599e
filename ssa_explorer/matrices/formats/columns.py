"""The lines of numbers below a Matrix Market header, or in a plain table.

`scipy.io.mmread` reads as much of a token as looks like a number and drops the rest without a
word. Arrow's CSV parser is about as fast and refuses whatever it does not wholly understand. What
it refuses is read line by line, which forgives more and can say where a fault is.
"""

import itertools
import os
import re
from array import array
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssa_explorer.matrices.formats import text
from ssa_explorer.matrices.formats.common import BadFile, Data, counted, quoted

_BLOCK = 2**23
_TO_PLAIN = bytes.maketrans(b"\t\rDd", b"  ee")
_WHOLE = re.compile(rb"[-+]?\d{1,18}")


@dataclass(frozen=True)
class Body:
    """Starts at byte `start`, which is line `first_line`. Each line has indices, then values."""

    data: Data
    start: int
    first_line: int
    indices: int
    values: int
    delimiter: str = " "

    def read(self, announced: int) -> list[np.ndarray]:
        """One array for each column, however many lines there really are."""
        return self.in_blocks(announced) or self._line_by_line()

    def line_of(self, entry: int) -> int:
        return next(itertools.islice(self._entries(), entry, None))[0]

    @property
    def _types(self) -> list[str]:
        return ["int32"] * self.indices + ["float64"] * self.values

    def in_blocks(self, announced: int) -> list[np.ndarray] | None:
        """None if a line is not plain, or there are more than announced."""
        room = min(announced, len(self.data) // 2)
        columns, filled = [np.empty(room, kind) for kind in self._types], 0
        pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 16))
        try:
            for table in pool.map(self._table, self._blocks()):
                if table is None or filled + len(table) > room:
                    return None
                for batch in table.to_batches():
                    for column, part in zip(columns, batch.columns, strict=True):
                        # Arrow's `to_numpy` would import pandas.
                        skipped = part.offset * column.itemsize
                        numbers = np.frombuffer(part.buffers()[1], column.dtype, len(part), skipped)
                        column[filled : filled + len(part)] = numbers
                    filled += len(batch)
        finally:
            pool.shutdown(cancel_futures=True)
        return [column[:filled] for column in columns]

    def _blocks(self) -> Iterator[memoryview]:
        start = self.start
        while start < len(self.data):
            end = self.data.find(b"\n", start + _BLOCK) + 1 or len(self.data)
            yield memoryview(self.data)[start:end]
            start = end

    def _table(self, block: memoryview) -> Any:
        table = self._strictly(block)
        if table is None and self.delimiter == " ":
            return self._strictly(_single_spaced(bytes(block)))
        return table

    def _strictly(self, block: bytes | memoryview) -> Any:
        import pyarrow
        from pyarrow import csv

        types = {str(place): kind for place, kind in enumerate(self._types)}
        try:
            return csv.read_csv(
                pyarrow.py_buffer(block),
                csv.ReadOptions(column_names=list(types), block_size=2 * _BLOCK, use_threads=False),
                csv.ParseOptions(delimiter=self.delimiter, quote_char=False),
                csv.ConvertOptions(column_types=types, null_values=[]),
            )
        except pyarrow.ArrowInvalid:
            return None

    def _entries(self) -> Iterator[tuple[int, bytes]]:
        for number, line, _ in text.lines(self.data, self.start, self.first_line):
            if line := text.tidy(line, number):
                yield number, line

    def _line_by_line(self) -> list[np.ndarray]:
        indices, values, decimals = array("q"), array("d"), text.Decimals()
        for number, line in self._entries():
            tokens = self._split(line, number)
            for token in tokens[: self.indices]:
                indices.append(_index(token, number))
            for token in tokens[self.indices :]:
                values.append(decimals.read(token, number))
        decimals.finish()
        return [
            np.array(numbers[place::width])
            for numbers, width in ((indices, self.indices), (values, self.values))
            for place in range(width)
        ]

    def _split(self, line: bytes, number: int) -> list[bytes]:
        width = self.indices + self.values
        tokens = line.split()
        if b";" in line or b"," in line:
            fields = line.rstrip(b";, \t").split(b";" if b";" in line else b",")
            if len(fields) == width and all(len(field.split()) == 1 for field in fields):
                tokens = [field.strip() for field in fields]
        if len(tokens) == width:
            return tokens
        if len(tokens) < width and self.data[-1:] != b"\n" and self.data[-len(line) :] == line:
            raise BadFile(f"it is cut short in line {number}")
        raise BadFile(
            f"line {number} reads {quoted(line)}, but the first line announces "
            f"{counted(width, 'number')} for each entry"
        )


def _single_spaced(block: bytes) -> bytes:
    """Columns that were aligned with blanks or tabs, and Fortran's D exponents, made plain."""
    letters = np.frombuffer(b"\n" + block.translate(_TO_PLAIN) + b"\n", np.uint8)
    is_blank = letters == ord(" ")
    before_gap = np.roll(is_blank | (letters == ord("\n")), -1)
    return letters[~(is_blank & before_gap)].tobytes().replace(b"\n ", b"\n")


def _index(token: bytes, line: int) -> int:
    if _WHOLE.fullmatch(token):
        return int(token)
    # MATLAB's `save -ascii` and NumPy's `savetxt` write indices as 1.0000000e+00.
    value = text.to_float(token, line)
    if not value.is_integer() or abs(value) > 2**53:
        raise BadFile(f"line {line} has {quoted(token)} where a row or column number belongs")
    return int(value)
