"""Files that are known but not read. Each gets its name, and a way to save it instead."""

import re
from collections.abc import Collection

from ssa_explorer.matrices.formats.common import Data, UnknownFile

_PETSC_TEXT = "it is one of PETSc's text formats, so save it with PETSc's binary viewer instead"
_SPREADSHEET = "so save the sheet as CSV instead"
_GAP = rb"[ \t]*[ ,\t][ \t]*"
_END = rb"[ \t]*\r?\n"
_REAL = rb"[-+]?\d*\.\d+e[-+]\d+"
_BEGINNINGS = {
    rb"\s*<(!doctype|html|head|body|\?xml|!--)": "it is a web page, as a failed download leaves",
    rb"version https://git-lfs": "it is only a Git LFS pointer to the real file",
    rb"# Created by Octave": "it is in Octave's text format, so save it again with save -v7",
    rb"%? ?(Mat|Vec)(rix|tor)? Object:": _PETSC_TEXT,
    rb"\xd0\xcf\x11\xe0": f"it is an Excel workbook or another Office file, {_SPREADSHEET}",
    rb"\x80[\x02-\x05]": "it is a pickle, so save a sparse matrix with scipy.sparse.save_npz",
    rb"PAR1": "it is a Parquet file, so save the table as CSV instead",
    # The ranges of rows and of columns, and then triplets.
    rb"(\d+) (\d+) \d+ \d+" + _END + rb"\d+ \d+ \S+" + _END: (
        "it is hypre's IJ format, so join its parts without their first lines to leave triplets"
    ),
    # The range of rows, and then its first index again.
    rb"(\d+) \d+" + _END + rb"\1 " + _REAL + _END: (
        "it is hypre's IJ format, so join its parts without their first lines to leave a table"
    ),
    # Node, freedom, node, freedom and value, from the first diagonal entry on.
    _GAP.join([rb" *(-?[1-9]\d*)", rb"([1-9]\d?)", rb"\1", rb"\2", _REAL + _END + rb" *-?\d+"])
    + (_GAP + rb"-?[1-9]\d*") * 3
    + _GAP
    + _REAL: (
        "it is Abaqus's format of nodes and freedoms, "
        "so write it with *MATRIX OUTPUT, FORMAT=COORDINATE instead"
    ),
}
_MEMBERS = {
    "xl/workbook.xml": f"it is an Excel workbook, {_SPREADSHEET}",
    "META-INF/manifest.xml": f"it is an OpenDocument file, {_SPREADSHEET}",
}
_SPARSE_PARTS = {
    "a COO array of the package sparse": {"coords.npy", "data.npy", "shape.npy"},
    "the separate arrays of a CSR or CSC matrix": {"indptr.npy", "indices.npy", "data.npy"},
    "the separate arrays of a COO matrix": {"row.npy", "col.npy", "data.npy"},
}


def refuse_by_beginning(data: Data) -> None:
    for pattern, cause in _BEGINNINGS.items():
        if re.match(pattern, data[:4096], re.IGNORECASE):
            raise UnknownFile(cause)


def refuse_by_members(names: Collection[str], wants_matrix: bool) -> None:
    for name, cause in _MEMBERS.items():
        if name in names:
            raise UnknownFile(cause)
    for kind, parts in _SPARSE_PARTS.items():
        if wants_matrix and parts <= set(names):
            raise UnknownFile(f"it holds {kind}, so save it with scipy.sparse.save_npz instead")
