"""PETSc's binary files: matrices, vectors and index sets, one after another and big-endian."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

from ssa_explorer.matrices.formats.common import BadFile, Contents, check_size

_MATRIX, _VECTOR, _INDEX_SET = _CLASSES = 1211216, 1211214, 1211218
_DENSE = -1
_MOST_OBJECTS = 10_000


class _Misfit(Exception):
    """The objects do not end with the file, if its numbers are of this type."""


class _Stream:
    def __init__(self, data: bytes, integer: str, scalar: str) -> None:
        self._data, self._integer, self._scalar, self._place = data, integer, scalar, 0

    def objects(self) -> Iterator[Any]:
        for _ in range(_MOST_OBJECTS):
            kind, size = self._take(2, self._integer).tolist()
            if kind not in _CLASSES:
                raise _Misfit
            if kind == _MATRIX:
                yield self._matrix(size)
            else:
                check_size(size, 1, size)
                values = self._take(size, self._scalar if kind == _VECTOR else self._integer)
                if kind == _VECTOR:
                    yield values
            if self._place == len(self._data):
                return
        raise BadFile(f"it holds more than {_MOST_OBJECTS:,} PETSc objects")

    def _matrix(self, rows: int) -> Any:
        columns, entries = self._take(2, self._integer).tolist()
        if min(rows, columns) < 0:
            raise _Misfit
        check_size(rows, columns, rows * columns if entries == _DENSE else entries)
        if entries == _DENSE:
            return self._take(rows * columns, self._scalar).reshape(rows, columns)
        lengths, indices = self._take(rows, self._integer), self._take(entries, self._integer)
        values, pointers = self._take(entries, self._scalar), np.append(0, np.cumsum(lengths))
        if pointers[-1] != entries:
            raise BadFile("it is a PETSc matrix whose row lengths do not add up to its entries")
        return sp.csr_array((values, indices, pointers), shape=(rows, columns))

    def _take(self, count: int, kind: str) -> np.ndarray:
        start, self._place = self._place, self._place + count * np.dtype(kind).itemsize
        if count < 0 or self._place > len(self._data):
            raise _Misfit
        return np.frombuffer(self._data, f">{kind}", count, start).astype(kind)


def _integer_of(data: bytes) -> str | None:
    widths = (w for w in (4, 8) if len(data) >= w and int.from_bytes(data[:w]) in _CLASSES)
    return next((f"i{width}" for width in widths), None)


def recognises(data: bytes) -> bool:
    return _integer_of(data) is not None


def read(data: bytes) -> Contents:
    """The file does not say whether PETSc was built for complex numbers. Only its length does."""
    for scalar, field in (("f8", "real"), ("c16", "complex")):
        try:
            return _named(list(_Stream(data, _integer_of(data) or "", scalar).objects()), field)
        except _Misfit:
            continue
    raise BadFile(
        "it is a PETSc file that is cut short, is not in double precision, "
        "or holds more than matrices, vectors and index sets"
    )


def _named(objects: list[Any], field: str) -> Contents:
    """Matrices are A1, A2 and so on. The vector after A1 is A1_b; others go by place, as v3."""
    contents = Contents({})
    matrices: list[str] = []
    for place, value in enumerate(objects):
        if value.ndim == 2:
            name = f"A{len(matrices) + 1}"
            matrices.append(name)
            after = objects[place + 1 : place + 2]
            has_b = after and after[0].shape == value.shape[:1] and after[0].any()
            note = "matrix, with the vector after it on offer as b" if has_b else "matrix"
        else:
            follows_matrix = place and objects[place - 1].ndim == 2
            name = f"{matrices[-1]}_b" if follows_matrix else f"v{place + 1}"
            note = "vector"
        contents.variables[name] = functools.partial(objects.__getitem__, place)
        contents.notes[name] = f"a {field} PETSc {note}"
    contents.main = matrices[0] if len(matrices) == 1 else None
    return contents
