"""The vectors that a plain table can mean."""

import functools
import itertools
import re
from collections.abc import Iterator

import numpy as np

from ssa_explorer.matrices.formats.common import Wanted, printable
from ssa_explorer.matrices.formats.table_layout import NOTHING, missing_value
from ssa_explorer.matrices.formats.table_matrices import IMAGINARY, REAL, dense, sparse
from ssa_explorer.matrices.formats.table_numbers import PlainTable
from ssa_explorer.matrices.formats.table_view import (
    Meaning,
    TableView,
    counts,
    in_each_order,
)

_MOST_COLUMNS_OFFERED = 8


def vectors(view: TableView, wanted: Wanted) -> Iterator[Meaning]:
    rows, width = view.numbers.shape
    if width == 1:
        yield from in_each_order(view, _one_column(view, wanted))
    elif rows == 1:
        yield view.meaning("row", f"{width:,} numbers in one line", lambda: view.numbers)
    elif rows == 2 and width > 2 and not view.names and counts(view.numbers[0]):
        yield from vectors(view.without_row(), wanted)
    elif width > _MOST_COLUMNS_OFFERED:
        yield dense(view)
    else:
        if width > 2:
            yield from sparse(view, as_vector=True)
        has_header = not view.names and counts(view.numbers[0], (0,))
        if has_header and (wanted.n == rows - 1 or "-headed" in (wanted.variable or "")):
            view = view.without_row()
        first = view.numbers[:, 0]
        if not view.table.layout.has_index and counts(np.sort(first)):
            if not counts(first):  # a shuffled index, or values that happen to look like one
                yield from _columns(view)
            view = view.without_column()
        yield from in_each_order(view, _columns(view))


def _columns(view: TableView) -> Iterator[Meaning]:
    rows, width = view.numbers.shape
    if width == 2 and view.numbers.dtype.kind == "f":
        note = f"{rows:,} complex numbers, as real and imaginary parts"
        yield view.meaning("complex", note, lambda: view.numbers[:, 0] + 1j * view.numbers[:, 1])
        if view.names and REAL.match(view.names[0]) and IMAGINARY.match(view.names[1]):
            return
    first_number = 2 if view.lacks_column or view.table.layout.has_index else 1
    for place in range(width):
        number = view.table.columns_before + first_number + place
        name = f" ({printable(view.names[place], 30)})" if view.names else ""
        note = f"the {rows:,} numbers of column {number}{name}"
        load = functools.partial(np.take, view.numbers, place, axis=1)
        yield f"column-{number}", view.meaning("", note, load)[1], load


def has_decimal_commas(table: PlainTable) -> bool:
    """7,5E+02 is far likelier one number than two, unless the 7 counts the rows."""
    if not re.search(rb",\d+[eE]", table.data):
        return False
    before = [cells[0].partition(b",")[0] for _, cells in table.rows()]
    return not (all(map(bytes.isdigit, before)) and counts(np.sort(np.array(before, float))))


def doubt_about_list(view: TableView, could_be_pairs: bool) -> str:
    """What else a single column could mean."""
    table, rows, doubts = view.table, len(view.numbers), []
    if could_be_pairs:
        doubts.append("its commas could part two columns, which variable= would choose from")
    if _may_be_header(view):
        kind = "a count" if view.numbers[0, 0] else "pandas' header"
        doubts.append(
            f"that could be {kind}: pass n={rows - 1} to leave it out, or n={rows} to keep it"
        )
    if not table.layout.has_index and (empty := table.empty_lines()):
        doubts.append(f"the empty line {empty[0]} could be a missing value: pass n= to check")
    return "; and ".join(doubts)


def _may_be_header(view: TableView) -> bool:
    """A count, or the 0 that pandas puts above a column without a name."""
    rows, layout, first = len(view.numbers), view.table.layout, next(view.table.rows())[1][0]
    if rows < 3 or layout.has_index:
        return False
    return first == b"%d" % (rows - 1) or (first == b"0" and not layout.has_heading)


def _one_column(view: TableView, wanted: Wanted) -> Iterator[Meaning]:
    rows, layout = len(view.numbers), view.table.layout
    first, *others = (cells[0] for _, cells in itertools.islice(view.table.rows(), 200))
    has_commas = layout.separator == NOTHING and b"," in b"".join([first, *others])
    may_be_header = _may_be_header(view)
    empty = [] if layout.has_index else view.table.empty_lines()
    if empty and not wanted.takes_list:
        # Empty lines only space the numbers out if the length shows that none is missing.
        lengths = {rows, rows - 1} if may_be_header else {rows}
        with_gaps = {length + len(empty) for length in lengths}
        if wanted.n in with_gaps or not (wanted.n in lengths or (wanted.variable and not wanted.n)):
            raise missing_value(empty[0])
    stands_out = first != b"0" or not any(cell.lstrip(b"-").isdigit() for cell in others)
    offered = [view]
    if may_be_header and (stands_out or wanted.n == rows - 1 or wanted.variable):
        offered.append(view.without_row())
    for one in offered:
        note = f"{len(one.numbers):,} numbers, one a line"
        if has_commas:
            note += " with decimal commas"
        if may_be_header and not one.lacks_row:
            note += f", of which the {first.decode()} in line {layout.line} is the first"
        yield one.meaning("list", note, one.numbers.view)
