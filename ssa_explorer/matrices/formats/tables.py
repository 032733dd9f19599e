"""What a plain table can mean: triplets, an edge list, a dense matrix, or a vector in a column.

Every meaning that the numbers allow becomes a variable, so that two of them lead to a question.
"""

from ssa_explorer.matrices.formats.common import (
    BadFile,
    Contents,
    Data,
    Wanted,
)
from ssa_explorer.matrices.formats.table_layout import layouts
from ssa_explorer.matrices.formats.table_matrices import matrices
from ssa_explorer.matrices.formats.table_numbers import PlainTable
from ssa_explorer.matrices.formats.table_vectors import (
    doubt_about_list,
    has_decimal_commas,
    vectors,
)
from ssa_explorer.matrices.formats.table_view import TableView


def read(data: Data, wanted: Wanted) -> Contents:
    contents, faults = Contents({}, is_table=True), []
    doubt = ""
    for layout in layouts(data):
        table = PlainTable(data, layout)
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
