"""The table of file formats, from which files are recognised and the pages list them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ssa_explorer.matrices.formats import harwell_boeing, matlab, matrix_market, numpy_files, petsc
from ssa_explorer.matrices.formats.common import Contents, single


@dataclass(frozen=True)
class Reader:
    """A text format's functions get the file decoded, and are tried after the binary ones."""

    recognises: Callable[[Any], bool]
    read: Callable[[Any], Contents]
    is_text: bool = False


@dataclass(frozen=True)
class FileFormat:
    """`title` and `what_is_read` are Markdown for the pages, and `names` are for messages.

    `endings` is a regular expression for what is dropped from the name of an archive's member.
    Archives and plain tables have no `reader`: they are what is left when no reader takes a file.
    """

    title: str
    what_is_read: str
    endings: str
    names: tuple[str, ...] = ()
    reader: Reader | None = None
    is_for_vectors: bool = True


def _is_matlab(data: bytes) -> bool:
    """MATLAB's marks are so short that the numbers of a PETSc file can spell one."""
    return matlab.recognises(data) and not petsc.recognises(data)


FILE_FORMATS = (
    FileFormat(
        title="Matrix Market",
        what_is_read="Every field and symmetry, coordinate or array, also gzipped",
        endings="mtx|mm",
        names=("Matrix Market",),
        reader=Reader(
            matrix_market.recognises, lambda data: single(matrix_market.read(data)), is_text=True
        ),
    ),
    FileFormat(
        title="The collection's `.tar.gz`",
        what_is_read="The matrix, and its right-hand side if it has one",
        endings="gz|bz2|xz",
        is_for_vectors=False,
    ),
    FileFormat(
        title="MATLAB v4 to v7.3",
        what_is_read="A `Problem` struct, or a square variable with any vector of its length as b",
        endings="mat",
        names=("MATLAB",),
        reader=Reader(_is_matlab, matlab.read),
    ),
    FileFormat(
        title="SciPy `.npz`, NumPy `.npy`",
        what_is_read="What `save_npz`, `savez` and `save` write",
        endings="npy|npz",
        names=("NumPy", "SciPy"),
        reader=Reader(numpy_files.recognises, lambda data: single(numpy_files.read(data))),
    ),
    FileFormat(
        title="Harwell–Boeing, Rutherford–Boeing",
        what_is_read="Assembled matrices, with their right-hand sides",
        endings="rb|hb|[rcpi][suhzr]a",
        names=("Harwell–Boeing", "Rutherford–Boeing"),
        reader=Reader(harwell_boeing.recognises, harwell_boeing.read, is_text=True),
        is_for_vectors=False,
    ),
    FileFormat(
        title="Text or CSV",
        what_is_read="Triplets, an edge list or a dense table",
        endings="txt|csv|tsv|dat",
    ),
    FileFormat(
        title="PETSc binary",
        what_is_read="A matrix, and the vector after it as b",
        endings="bin",
        names=("PETSc",),
        reader=Reader(petsc.recognises, petsc.read),
    ),
)
