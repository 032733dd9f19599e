"""MATLAB files from v4 to v7.3. A struct's fields are variables named `struct.field`."""

import functools
import inspect
import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

from ssa_explorer.matrices.formats.common import BadFile, Contents, check_size, check_unpacked

_HDF5 = b"\x89HDF\r\n\x1a\n"
_COMPRESSED = 15
_DEEPEST_STRUCT = 3
_V4_ITEM_BYTES = (8, 4, 4, 2, 2, 1)
_NUMERIC_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def recognises(data: bytes) -> bool:
    is_titled = data.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"))
    return is_titled or _byte_order(data) is not None or _v4_length(data, 0) > 0


def is_plain_hdf5(data: bytes) -> bool:
    return data[:8] == _HDF5


def read(data: bytes) -> Contents:
    try:
        variables = dict(_read_hdf5(data) if data[512:520] == _HDF5 else _read_classic(data))
    except zlib.error:
        raise BadFile("it is a MATLAB file whose compressed data is damaged") from None
    main = "Problem.A" if "Problem.A" in variables else None
    return Contents(variables, main, has_free_names=True)


def _byte_order(data: bytes) -> str | None:
    return {b"\0\1IM": "<", b"\0\2IM": "<", b"\1\0MI": ">", b"\2\0MI": ">"}.get(data[124:128])


def _v4_length(data: bytes, start: int) -> int:
    """The bytes of the v4 variable at `start`, or 0. The format has no signature to look for."""
    for machine, order in enumerate("<>"):
        if len(header := data[start : start + 20]) == 20:
            code, rows, columns, is_complex, letters = struct.unpack(f"{order}5I", header)
            precision, kind = divmod(code - 1000 * machine, 10)
            if 0 <= precision < 6 and kind < 3 and is_complex < 2 and 0 < letters < 256:
                parts = 2 if is_complex else 1
                return 20 + letters + rows * columns * _V4_ITEM_BYTES[precision] * parts
    return 0


def _check_lengths(data: bytes) -> None:
    """Walk over the variables' headers, so that a false claim is refused before any is read."""
    order = _byte_order(data)
    place, unpacked = (128 if order else 0), 0
    while place < len(data):
        if not order:
            length = _v4_length(data, place)
        elif len(tag := data[place : place + 8]) == 8:
            kind, length = struct.unpack(f"{order}2I", tag)
            if kind == _COMPRESSED:
                tag = zlib.decompressobj().decompress(data[place + 8 : place + 4096], 8)
            unpacked += struct.unpack(f"{order}2I", tag.ljust(8, b"\0"))[1]
            length += 8
        else:
            length = 0
        place += length
        if not length or place > len(data):
            raise BadFile("it is a MATLAB file that is cut short")
        check_unpacked(unpacked)


def _read_classic(data: bytes) -> Iterator[tuple[str, Any]]:
    import scipy.io

    _check_lengths(data)
    if data[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise BadFile("it is a MATLAB file that is cut short")
    # Older SciPy lacks the keyword, and newer SciPy warns without it.
    has_keyword = "spmatrix" in inspect.signature(scipy.io.loadmat).parameters
    options = {"spmatrix": False} if has_keyword else {}
    with warnings.catch_warnings():
        # SciPy only warns of a variable that it could not read.
        warnings.filterwarnings("error", "Unreadable variable")
        variables = scipy.io.loadmat(io.BytesIO(data), **options)
    for name, value in variables.items():
        if not name.startswith("__"):
            yield from _numeric(name, value)


def _numeric(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if sp.issparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind in "biufc"):
        yield name, lambda: value
    elif type(value) is np.ndarray and value.size == 1 and name.count(".") < _DEEPEST_STRUCT:
        for field in value.dtype.names or ():
            yield from _numeric(f"{name}.{field}", value.flat[0][field])


def _read_hdf5(data: bytes) -> Iterator[tuple[str, Any]]:
    import h5py

    unpacked = 0

    def members(group: Any) -> dict[str, Any]:
        # Links, and data kept outside, could make the file read others on this machine.
        keys = [key for key in group if isinstance(group.get(key, getlink=True), h5py.HardLink)]
        found = {key: group[key] for key in keys if not key.startswith("#")}
        for item in found.values():
            if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual):
                raise BadFile("it keeps its data in other files")
        return found

    def values(dataset: Any) -> np.ndarray:
        nonlocal unpacked
        unpacked += dataset.nbytes
        check_unpacked(unpacked)
        array = np.asarray(dataset[()])
        if array.dtype.names:
            joined = array["real"].astype(complex)
            joined.imag = array["imag"]
            return joined
        return array

    def dense(dataset: Any) -> np.ndarray:
        if dataset.attrs.get("MATLAB_empty"):
            return np.zeros((0, 0))
        rows, columns = (*dataset.shape[::-1], 1, 1)[:2]
        check_size(rows, columns, math.prod(dataset.shape))
        return values(dataset).T

    def sparse(group: Any) -> sp.csc_array:
        parts = members(group)
        shape = int(group.attrs["MATLAB_sparse"]), parts["jc"].size - 1
        check_size(*shape, parts["ir"].size if "ir" in parts else 0)
        pointers = values(parts["jc"]).astype(np.int64)
        if not pointers.any():
            return sp.csc_array(shape)
        rows = values(parts["ir"]).astype(np.int64)
        return sp.csc_array((values(parts["data"]), rows, pointers), shape=shape)

    def walk(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
        for key, item in members(group).items():
            kind = item.attrs.get("MATLAB_class", b"")
            kind = kind.decode() if isinstance(kind, bytes) else str(kind)
            if kind in _NUMERIC_CLASSES:
                reader = dense if isinstance(item, h5py.Dataset) else sparse
                yield prefix + key, functools.partial(reader, item)
            elif kind == "struct" and prefix.count(".") < _DEEPEST_STRUCT:
                yield from walk(item, f"{prefix}{key}.")

    try:
        file = h5py.File(io.BytesIO(data), "r")
    except OSError:
        raise BadFile("it is a MATLAB 7.3 file that is cut short or damaged") from None
    yield from walk(file, "")
