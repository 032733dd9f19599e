"""The lines of numbers below a Matrix Market header.

`scipy.io.mmread` reads as much of a token as looks like a number and drops the rest without a
word. Arrow's CSV parser is about as fast and refuses whatever it does not wholly understand. What
it refuses is read line by line, which forgives more and can say where a fault is.
"""

import itertools
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ssa_explorer.matrices.formats import text
from ssa_explorer.matrices.formats.common import BadFile, Data, quoted

_BLOCK = 2**20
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

    def read(self) -> list[np.ndarray]:
        """One array for each column."""
        return (
            self._strictly(memoryview(self.data)[self.start :])
            or self._strictly(self._single_spaced())
            or self._line_by_line()
        )

    def line_of(self, entry: int) -> int:
        return next(itertools.islice(self._entries(), entry, None))[0]

    def _strictly(self, block: bytes | memoryview) -> list[np.ndarray] | None:
        import pyarrow
        from pyarrow import csv

        kinds = ["int32"] * self.indices + ["float64"] * self.values
        types = {str(place): kind for place, kind in enumerate(kinds)}
        try:
            table = csv.read_csv(
                pyarrow.py_buffer(block),
                csv.ReadOptions(column_names=list(types), block_size=_BLOCK),
                csv.ParseOptions(delimiter=" ", quote_char=False),
                csv.ConvertOptions(column_types=types, null_values=[]),
            )
        except pyarrow.ArrowInvalid:
            return None
        # `to_numpy` would import pandas.
        return [
            np.concatenate([np.empty(0, kind), *map(np.from_dlpack, column.chunks)])
            for kind, column in zip(kinds, table.columns, strict=True)
        ]

    def _single_spaced(self) -> bytes:
        """Columns that were aligned with blanks or tabs, and Fortran's D exponents, made plain."""
        blocks, start = [], self.start
        while start < len(self.data):
            end = self.data.find(b"\n", start + _BLOCK) + 1 or len(self.data)
            block = np.frombuffer(self.data[start:end].translate(_TO_PLAIN) + b"\n", np.uint8)
            is_gap = (block == ord(" ")) | (block == ord("\n"))
            block = block[(block != ord(" ")) | ~np.roll(is_gap, -1)]
            blocks.append(block.tobytes().replace(b"\n ", b"\n").lstrip(b" "))
            start = end
        return b"".join(blocks)

    def _entries(self) -> Iterator[tuple[int, bytes]]:
        for number, line, _ in text.lines(self.data, self.start, self.first_line):
            if line := text.tidy(line.partition(b"%")[0].partition(b"#")[0], number):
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
            f"{width} number{'s' * (width > 1)} for each entry"
        )


def _index(token: bytes, line: int) -> int:
    if _WHOLE.fullmatch(token):
        return int(token)
    # MATLAB's `save -ascii` and NumPy's `savetxt` write indices as 1.0000000e+00.
    value = text.to_float(token, line)
    if not value.is_integer() or abs(value) > 2**53:
        raise BadFile(f"line {line} has {quoted(token)} where a row or column number belongs")
    return int(value)
