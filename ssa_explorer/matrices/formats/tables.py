"""What a plain table can mean: triplets, an edge list, a dense matrix, or a vector in a column.

Every meaning that the numbers allow becomes a variable, so that two of them lead to a question.
"""

import functools
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from ssa_explorer.matrices.formats.assembly import assemble
from ssa_explorer.matrices.formats.common import (
    BadFile,
    Contents,
    Data,
    Wanted,
    check_size,
    printable,
)
from ssa_explorer.matrices.formats.table_layout import NOTHING, layouts
from ssa_explorer.matrices.formats.table_numbers import Table

_MOST_COLUMNS_OFFERED = 8
_ROW = re.compile(r"i|(rows?|source|src|from)[ _]?(index|idx|ind|id|node|nodeid)?", re.I)
_COLUMN = re.compile(r"j|(col(umn)?s?|target|dst|to)[ _]?(index|idx|ind|id|node|nodeid)?", re.I)
_REAL, _IMAGINARY = re.compile(r"re(al)?\b", re.I), re.compile(r"(\b|_)im(\b|_|ag)", re.I)

# Its name, how it was understood, and a function that gives its array.
_Meaning = tuple[str, str, Callable[[], Any]]


@dataclass(frozen=True)
class _View:
    """A table's numbers, perhaps without a first row or column that only labels them."""

    table: Table
    numbers: np.ndarray
    names: tuple[str, ...]
    lacks_row: bool = False
    lacks_column: bool = False

    def without_row(self) -> "_View":
        return replace(self, numbers=self.numbers[1:], lacks_row=True)

    def without_column(self) -> "_View":
        return replace(self, numbers=self.numbers[:, 1:], names=self.names[1:], lacks_column=True)

    def meaning(self, name: str, note: str, load: Callable[[], Any]) -> _Meaning:
        layout = self.table.layout
        if self.lacks_column or layout.has_index:
            note += ", without the index column"
        if self.lacks_row or layout.has_heading:
            note += f", from line {self.table.line_of(self.lacks_row)} on"
        return name + "-indexed" * self.lacks_column + "-headed" * self.lacks_row, note, load


def read(data: Data, wanted: Wanted) -> Contents:
    contents, faults = Contents({}, is_table=True), []
    for layout in layouts(data):
        table = Table(data, layout)
        try:
            view = _View(table, table.numbers(), layout.names)
            meanings = list(_vectors(view, wanted) if wanted.is_vector else _matrices(view))
        except BadFile as fault:
            faults.append(fault)
            continue
        for name, note, load in meanings:
            contents.variables[name], contents.notes[name] = load, note
    if not contents.variables:
        raise faults[0]
    if len(contents.variables) == 1:
        contents.main = next(iter(contents.variables))
    return contents


def _counts(numbers: np.ndarray, firsts: tuple[int, ...] = (0, 1)) -> bool:
    steps = np.arange(len(numbers))
    return len(numbers) > 1 and any(np.array_equal(numbers, steps + first) for first in firsts)


def _are_indices(numbers: np.ndarray) -> bool:
    return bool(((numbers == np.floor(numbers.real)) & (numbers.real >= 0)).all())


def _place(pattern: re.Pattern[str], names: tuple[str, ...]) -> int | None:
    return next((i for i, name in enumerate(names) if pattern.fullmatch(name)), None)


def _is_named(view: _View) -> bool:
    return None not in (_place(_ROW, view.names), _place(_COLUMN, view.names))


def _views(whole: _View) -> Iterator[_View]:
    """pandas numbers the columns and the rows that have no names."""
    has_header = not whole.names and _counts(whole.numbers[0])
    for view in [whole, whole.without_row()] if has_header else [whole]:
        yield view
        is_wide = view.numbers.shape[1] > 2 and not view.table.layout.has_index
        if is_wide and _counts(view.numbers[:, 0]):
            yield view.without_column()


def _matrices(whole: _View) -> Iterator[_Meaning]:
    if len(whole.numbers) < 2:
        raise BadFile("it has only one line of numbers, which is no matrix")
    if named := list(filter(_is_named, _views(whole))):
        yield from list(_sparse(named[-1])) or [_no_indices(named[-1])]
        return
    meanings: list[_Meaning] = []
    for view in _views(whole):
        rows, width = view.numbers.shape
        is_unlikely = view.lacks_row and not _may_be_from_pandas(whole)
        if rows == width and not (is_unlikely and width == 2):
            meanings.append(_dense(view))
        # A diagonal matrix's triplets count too, and are likelier than numbered edges.
        is_diagonal = view.lacks_column and width == 2
        if not is_diagonal and not is_unlikely:
            meanings += _sparse(view)
    yield from meanings or [_dense(whole)]


def _may_be_from_pandas(view: _View) -> bool:
    """Many an edge list starts with 0 1, so there it takes a comma to raise a doubt."""
    layout = view.table.layout
    is_doubtful = layout.width > 2 or layout.separator in (b",", b";")
    return layout.line == 1 and not view.numbers[0, 0] and is_doubtful


def _no_indices(view: _View) -> NoReturn:
    if view.numbers.shape[1] > 4:
        raise BadFile("it has more columns than row, column, value and imaginary part")
    indices = view.numbers[:, [_place(_ROW, view.names) or 0, _place(_COLUMN, view.names) or 0]]
    row = next(row for row, pair in enumerate(indices) if not _are_indices(pair))
    raise BadFile(f"line {view.table.line_of(row)} has an index that is negative or not whole")


def _dense(view: _View) -> _Meaning:
    rows, width = view.numbers.shape
    return view.meaning("dense", f"a dense {rows:,} × {width:,} table", lambda: view.numbers)


def _sparse(view: _View, as_vector: bool = False) -> Iterator[_Meaning]:
    width, i, j = view.numbers.shape[1], _place(_ROW, view.names), _place(_COLUMN, view.names)
    if i is not None and j is not None:
        order = [i, j, *(place for place in range(width) if place not in (i, j))]
        view = replace(view, numbers=view.numbers[:, order])
        if width == 4 and not as_vector and not _IMAGINARY.search(view.names[order[3]]):
            raise BadFile(
                "its fourth column is not called imag, so keep only row, column and value"
            )
    numbers = view.numbers
    if not 2 <= width <= 4 or not _are_indices(numbers[:, :2]):
        return
    yield _entries(view, as_vector)
    if _is_named(view) or view.lacks_row or view.lacks_column or len(numbers) < 2:
        return
    # Other programs put the size first: rows, columns and entries, or nodes and edges.
    first, rest = numbers[0].real, numbers[1:, :2].real.max(axis=0)
    is_counted, bounds = first[-1] == len(numbers) - 1, bool((first[:2] >= rest).all())
    if width == 3 and is_counted and bounds:
        raise BadFile(
            f"line {view.table.layout.line} looks like a size line, but the banner is missing, "
            "so it lacks a first line such as %%MatrixMarket matrix coordinate real general"
        )
    is_size = first[0] == first[1] and first[-1] > 0 and _are_indices(first)
    if width < 4 and first[0] >= rest.max() and (is_size or (width == 2 and is_counted)):
        yield _entries(view.without_row(), as_vector, first[0])


def _entries(view: _View, as_vector: bool, least_n: float = 0) -> _Meaning:
    numbers, width = view.numbers, view.numbers.shape[1]
    indices = numbers[:, :2].real
    base = int(indices.min() > 0)
    rows, columns = (int(size) + 1 - base for size in indices.max(axis=0))
    values = None if width == 2 else numbers[:, 2]
    if width == 4 and numbers[:, 3].any():
        values = numbers[:, 2] + 1j * numbers[:, 3]
    has_size_row = values is not None and not values[-1] and (indices[-1] >= indices).all()
    if has_size_row and len(numbers) > 1 and (indices[-1] > indices[:-1]).all():
        # It gives the size, even where indices count from 0.
        (rows, columns), indices = map(int, indices[-1]), indices[:-1]
        values = None if values is None else values[:-1]
    n = max(rows, columns, int(least_n))
    shape = (rows, columns) if has_size_row or as_vector else (n, n)
    check_size(*shape, len(numbers))
    i, j = (indices.T - base).astype(np.int32)
    kind = {2: "edges from, to", 3: "triplets row, column, value"}.get(
        width, "triplets row, column, real part, imaginary part"
    )
    noun, fields = kind.split(" ", 1)
    note = f"{len(i):,} {noun} ({fields}) of a {shape[0]:,} × {shape[1]:,} matrix"
    note += f", with indices from {base}"
    if not as_vector and (i != j).any() and ((i <= j).all() or (i >= j).all()):
        note += " and one triangle only, which is not mirrored"
    if shape != (rows, columns):
        note += f", made square from {rows:,} × {columns:,} by zeros"
    load = functools.partial(assemble, shape, i, j, values, "general", view.table.line_of)
    return view.meaning(noun, note, load)


def _vectors(view: _View, wanted: Wanted) -> Iterator[_Meaning]:
    rows, width = view.numbers.shape
    if width == 1:
        yield from _one_column(view, wanted)
    elif rows == 1:
        yield view.meaning("row", f"{width:,} numbers in one line", lambda: view.numbers)
    elif rows == 2 and width > 2 and not view.names and _counts(view.numbers[0]):
        yield from _vectors(view.without_row(), wanted)
    elif width > _MOST_COLUMNS_OFFERED:
        yield _dense(view)
    else:
        if width > 2:
            yield from _sparse(view, as_vector=True)
        has_header = not view.names and _counts(view.numbers[0], (0,))
        if has_header and (wanted.n == rows - 1 or "-headed" in (wanted.variable or "")):
            view = view.without_row()
        is_indexed = not view.table.layout.has_index and _counts(view.numbers[:, 0])
        yield from _columns(view.without_column() if is_indexed else view)


def _columns(view: _View) -> Iterator[_Meaning]:
    rows, width = view.numbers.shape
    if width == 2 and view.numbers.dtype.kind == "f":
        note = f"{rows:,} complex numbers, as real and imaginary parts"
        yield view.meaning("complex", note, lambda: view.numbers[:, 0] + 1j * view.numbers[:, 1])
        if view.names and _REAL.match(view.names[0]) and _IMAGINARY.match(view.names[1]):
            return
    for place in range(width):
        number = place + 1 + (view.lacks_column or view.table.layout.has_index)
        name = f" ({printable(view.names[place], 30)})" if view.names else ""
        note = f"the {rows:,} numbers of column {number}{name}"
        load = functools.partial(np.take, view.numbers, place, axis=1)
        yield f"column-{number}", view.meaning("", note, load)[1], load


def _one_column(view: _View, wanted: Wanted) -> Iterator[_Meaning]:
    rows, layout = len(view.numbers), view.table.layout
    first, *others = (cells[0] for _, cells in itertools.islice(view.table.rows(), 200))
    has_commas = layout.separator == NOTHING and b"," in b"".join([first, *others])
    # A count, or the 0 that pandas puts above a column without a name.
    may_be_header = rows > 2 and first in (b"0", b"%d" % (rows - 1)) and not layout.has_index
    may_be_header = may_be_header and not (first == b"0" and layout.has_heading)
    stands_out = first != b"0" or not any(cell.lstrip(b"-").isdigit() for cell in others)
    offered = [view]
    if may_be_header and (stands_out or wanted.n == rows - 1 or wanted.variable):
        offered.append(view.without_row())
    for one in offered:
        note = f"{len(one.numbers):,} numbers, one a line" + " with decimal commas" * has_commas
        if may_be_header and not one.lacks_row:
            note += f", of which the {first.decode()} in line {layout.line} is the first"
        yield one.meaning("list", note, one.numbers.view)
