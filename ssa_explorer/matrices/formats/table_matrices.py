"""The matrices that a plain table can mean: triplets, an edge list or a dense one."""

import functools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ssa_explorer.matrices.formats.assembly import assemble
from ssa_explorer.matrices.formats.common import BadFile, check_size
from ssa_explorer.matrices.formats.table_view import (
    Meaning,
    TableView,
    are_indices,
    could_be_index,
    counts,
    in_each_order,
)

_ROW = re.compile(r"i|(rows?|source|src|from)[ _]?(index|idx|ind|id|node|nodeid)?", re.I)
_COLUMN = re.compile(r"j|(col(umn)?s?|target|dst|to)[ _]?(index|idx|ind|id|node|nodeid)?", re.I)
REAL, IMAGINARY = re.compile(r"re(al)?\b", re.I), re.compile(r"(\b|_)im(\b|_|ag)", re.I)
# By the number of columns: the reading's name, and what the columns hold.
_ENTRY_LISTS = {
    2: ("edges", "from, to"),
    3: ("triplets", "row, column, value"),
    4: ("triplets", "row, column, real part, imaginary part"),
}


def _place(pattern: re.Pattern[str], names: tuple[str, ...]) -> int | None:
    return next((i for i, name in enumerate(names) if pattern.fullmatch(name)), None)


def _is_named(view: TableView) -> bool:
    return None not in (_place(_ROW, view.names), _place(_COLUMN, view.names))


def _views(whole: TableView) -> Iterator[TableView]:
    """pandas numbers the columns and the rows that have no names."""
    has_header = not whole.names and counts(whole.numbers[0])
    for view in [whole, whole.without_row()] if has_header else [whole]:
        yield view
        is_wide = view.numbers.shape[1] > 2 and not view.table.layout.has_index
        if is_wide and could_be_index(view.numbers[:, 0]):
            yield view.without_column()


def matrices(whole: TableView) -> Iterator[Meaning]:
    if len(whole.numbers) < 2:
        raise BadFile("it has only one line of numbers, which is no matrix")
    views = list(_views(whole))
    if named := [v for v in views if _is_named(v) and (v.labels is None or counts(v.labels))]:
        found = list(sparse(named[-1]))
        if not found:
            raise _no_indices(named[-1])
        yield from found
        return
    meanings: list[Meaning] = []
    for view in views:
        rows, width = view.numbers.shape
        is_unlikely = view.lacks_row and not _may_be_from_pandas(whole)
        is_numbered = view.labels is None or counts(view.labels)
        is_numbered = is_numbered or counts(np.sort(np.asarray(view.labels)), (0,))
        if rows == width and is_numbered and not (is_unlikely and width == 2):
            meanings += in_each_order(view, [dense(view)])
        # A diagonal matrix's triplets count too. From 1, that is likelier than numbered edges.
        first, second = whole.numbers[view.first_row :, 0], view.numbers[:, 0]
        is_diagonal = view.lacks_column and width == 2 and first.all() and (first == second).all()
        if not is_diagonal and not is_unlikely:
            try:
                meanings += sparse(view)
            except BadFile:  # whole values can be too large to pass for indices
                if not (view.lacks_column and meanings):
                    raise
    rows, width = whole.numbers.shape
    if not meanings and rows <= 4 < width and are_indices(whole.numbers[:2]):
        raise BadFile(
            f"the table is rectangular ({rows} × {width:,}), not square; if its first two lines "
            "are indices, save it transposed, as with np.savetxt(file, np.column_stack(...))"
        )
    yield from meanings or [dense(whole)]


def _may_be_from_pandas(view: TableView) -> bool:
    """Many an edge list starts with 0 1, so there it takes a comma to raise a doubt."""
    layout = view.table.layout
    is_doubtful = layout.width > 2 or layout.separator in (b",", b";")
    return layout.line == 1 and not view.numbers[0, 0] and is_doubtful


def _no_indices(view: TableView) -> BadFile:
    if view.numbers.shape[1] > 4:
        return BadFile("it has more columns than row, column, value and imaginary part")
    indices = view.numbers[:, [_place(_ROW, view.names) or 0, _place(_COLUMN, view.names) or 0]]
    row = next(row for row, pair in enumerate(indices) if not are_indices(pair))
    return BadFile(f"line {view.table.line_of(row)} has an index that is negative or not whole")


def dense(view: TableView) -> Meaning:
    rows, width = view.numbers.shape
    return view.meaning("dense", f"a dense {rows:,} × {width:,} table", lambda: view.numbers)


def sparse(view: TableView, as_vector: bool = False) -> Iterator[Meaning]:
    width, i, j = view.numbers.shape[1], _place(_ROW, view.names), _place(_COLUMN, view.names)
    if i is not None and j is not None:
        order = [i, j, *(place for place in range(width) if place not in (i, j))]
        view = replace(view, numbers=view.numbers[:, order])
        if width == 4 and not as_vector and not IMAGINARY.search(view.names[order[3]]):
            raise BadFile(
                "its fourth column is not called imag, so keep only row, column and value"
            )
    numbers = view.numbers
    if not 2 <= width <= 4 or not are_indices(numbers[:, :2]):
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
    is_size = first[0] == first[1] and first[-1] > 0 and are_indices(first)
    if width < 4 and first[0] >= rest.max() and (is_size or (width == 2 and is_counted)):
        yield _entries(view.without_row(), as_vector, first[0])


def _entries(view: TableView, as_vector: bool, least_n: float = 0) -> Meaning:
    numbers, width = view.numbers, view.numbers.shape[1]
    indices = numbers[:, :2].real
    base = 1 if indices.min() > 0 else 0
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
    noun, fields = _ENTRY_LISTS[width]
    note = f"{len(i):,} {noun} ({fields}) of a {shape[0]:,} × {shape[1]:,} matrix"
    note += f", with indices from {base}"
    if not as_vector and (i != j).any() and ((i <= j).all() or (i >= j).all()):
        note += " and one triangle only, which is not mirrored"
    if shape != (rows, columns):
        note += f", made square from {rows:,} × {columns:,} by zeros"
    load = functools.partial(assemble, shape, i, j, values, "general", view.table.line_of)
    return view.meaning(noun, note, load)
