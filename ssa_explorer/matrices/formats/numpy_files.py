"""NumPy's `.npy`, and the `.npz` of `scipy.sparse.save_npz`."""

import io
import math
from collections.abc import Mapping

import numpy as np
import scipy.sparse as sp

from ssa_explorer.matrices.formats.common import BadFile, check_size

_SPARSE_MEMBERS = {"format.npy", "shape.npy", "data.npy"}


def recognises(data: bytes) -> bool:
    return data[:6] == np.lib.format.MAGIC_PREFIX


def read(data: bytes) -> np.ndarray:
    array = _read_any(data, is_matrix=True)
    if array.dtype.kind not in "biufc":
        raise BadFile("it holds text or records, not numbers")
    return array


def _read_any(data: bytes, is_matrix: bool = False) -> np.ndarray:
    stream, npy = io.BytesIO(data), np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise BadFile(
            "it holds pickled objects, which are never loaded, "
            "so save a sparse matrix with scipy.sparse.save_npz"
        )
    rows, columns = (*shape, 1, 1)[:2] if is_matrix else (1, 1)
    check_size(rows, columns, math.prod(shape))
    if stream.tell() + math.prod(shape) * dtype.itemsize > len(data):
        raise BadFile("it is a NumPy file that is cut short")
    return np.load(io.BytesIO(data), allow_pickle=False)


def is_sparse(members: Mapping[str, bytes]) -> bool:
    return members.keys() >= _SPARSE_MEMBERS


def read_sparse(members: Mapping[str, bytes]) -> sp.sparray:
    """`scipy.sparse.load_npz` would allocate whatever the headers claim, and trusts the indices."""
    parts = {name.removesuffix(".npy"): _read_any(data) for name, data in members.items()}
    layout, values = parts["format"].astype(str).item(), parts["data"]
    shape = tuple(int(size) for size in parts["shape"])
    rows, columns = (*shape, 1)[:2]
    check_size(rows, columns, values.size)
    if values.dtype.kind not in "biufc" or len(shape) > 2:
        raise BadFile("it holds no matrix of numbers")
    values = values.astype(complex if values.dtype.kind == "c" else float)
    if layout == "coo":
        indices = parts["coords"] if "coords" in parts else (parts["row"], parts["col"])
        return sp.coo_array((values, tuple(indices)), shape=shape)
    if layout == "dia":
        return sp.dia_array((values, parts["offsets"]), shape=shape)
    build = {"csr": sp.csr_array, "csc": sp.csc_array, "bsr": sp.bsr_array}[layout]
    return build((values, parts["indices"], parts["indptr"]), shape=shape)
