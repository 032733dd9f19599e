"""What a plain table can mean: triplets, an edge list, a dense matrix, or a vector in a column.

Every meaning that the numbers allow becomes a variable, so that two of them lead to a question.
"""

import re

from ssa_explorer.matrices.formats.common import BadFile, Contents, Data, UnknownFile, Wanted
from ssa_explorer.matrices.formats.table_layout import layouts
from ssa_explorer.matrices.formats.table_matrices import matrices
from ssa_explorer.matrices.formats.table_numbers import PlainTable
from ssa_explorer.matrices.formats.table_remarks import (
    UnlikeRemarks,
    WithoutRemarks,
    without_remarks,
)
from ssa_explorer.matrices.formats.table_vectors import (
    doubt_about_list,
    has_decimal_commas,
    vectors,
)
from ssa_explorer.matrices.formats.table_view import TableView


def read(data: Data, wanted: Wanted) -> Contents:
    try:
        contents = _read_numbers(data, wanted)
    except BadFile as fault:
        return _read_without_remarks(_cut_or_refused(data, fault), wanted)
    return _with_rows_taken_for_titles(contents, data, wanted)


def _cut_or_refused(data: Data, fault: BadFile) -> WithoutRemarks:
    """`fault` is what is wrong with the table if it has no remarks."""
    try:
        shorter = without_remarks(data)
    except BadFile as about_remarks:
        if isinstance(fault, UnknownFile):  # in an archive, it stays a note beside the data
            raise UnknownFile(str(about_remarks)) from None
        if isinstance(about_remarks, UnlikeRemarks):
            raise fault from None
        raise
    if shorter is None:
        raise fault
    return shorter


def _with_rows_taken_for_titles(contents: Contents, data: Data, wanted: Wanted) -> Contents:
    """Where only the first rows have remarks, the table can be read without those rows too."""
    layout = layouts(data)[0]
    if layout.has_index or not re.search(rb"\d", data[: layout.start]):
        return contents
    try:
        shorter = without_remarks(data, above_line=layout.line)
    except BadFile:
        if not (wanted.takes_list or wanted.n):  # a known length shows a lost row
            raise
        return _with_doubt_about_title(contents, wanted, layout.line)
    if shorter is None:
        return contents
    if shorter.is_certain:
        return _read_without_remarks(shorter, wanted)
    if wanted.takes_list:
        return _with_doubt_about_title(contents, wanted, layout.line)
    try:
        other = _read_without_remarks(shorter, wanted)
    except BadFile:
        return contents
    for name, load in other.variables.items():
        contents.variables[f"{name}-remarks"] = load
        contents.notes[f"{name}-remarks"] = other.notes[name]
    contents.main, contents.caution = None, ""
    return contents


def _with_doubt_about_title(contents: Contents, wanted: Wanted, first_line: int) -> Contents:
    if wanted.takes_list:
        doubt = f"what stands above line {first_line} was taken for a title and may hold entries"
        contents.caution = "; and ".join(filter(None, [contents.caution, doubt]))
    return contents


def _read_without_remarks(shorter: WithoutRemarks, wanted: Wanted) -> Contents:
    columns_before = 1 if shorter.column.is_first else 0
    contents = _read_numbers(shorter.data, wanted, columns_before)
    contents.notes = {name: note + shorter.note for name, note in contents.notes.items()}
    return contents


def _read_numbers(data: Data, wanted: Wanted, columns_before: int = 0) -> Contents:
    contents, faults = Contents({}, is_table=True), []
    doubt = ""
    for layout in layouts(data):
        table = PlainTable(data, layout, columns_before)
        try:
            view = TableView(table, table.numbers(), layout.names)
            meanings = list(vectors(view, wanted) if wanted.is_vector else matrices(view))
        except BadFile as fault:
            faults.append(fault)
            continue
        could_be_pairs = bool(contents.variables)
        is_open = (wanted.takes_list or wanted.n) and wanted.variable is None
        if could_be_pairs and is_open and has_decimal_commas(table):
            contents.variables.clear()
        if wanted.takes_list and layout.width == 1 and not contents.variables:
            doubt = doubt_about_list(view, could_be_pairs)
        for name, note, load in meanings:
            contents.variables[name], contents.notes[name] = load, note
    if not contents.variables:
        raise faults[0]
    if doubt:
        contents.variables, contents.caution = {"list": contents.variables["list"]}, doubt
    if len(contents.variables) == 1:
        contents.main = next(iter(contents.variables))
    return contents
