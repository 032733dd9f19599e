"""The bytes in which a matrix or a vector is stored and sent: an uncompressed, versioned `.npz`.

Uploads cannot be made again, so every later release has to read every earlier version.
"""

import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy.sparse as sp

from ssa_explorer.matrices.problem import Problem

VERSION = 1
_ABOUT = "about.json"

Arrays = dict[str, np.ndarray]


class Damaged(Exception):
    """The file is absent, fails its checksums, or comes from a later release."""


def write(file: IO[bytes], about: Mapping[str, Any], arrays: Arrays) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_ABOUT, json.dumps({"version": VERSION, **about}))
        for key, array in arrays.items():
            with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def to_bytes(about: Mapping[str, Any], arrays: Arrays) -> bytes:
    buffer = io.BytesIO()
    write(buffer, about, arrays)
    return buffer.getvalue()


def read(source: Path | bytes, *, about_only: bool = False) -> tuple[dict[str, Any], Arrays]:
    try:
        with zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source) as file:
            about = json.loads(file.read(_ABOUT))
            if about.pop("version") != VERSION:
                raise Damaged
            members = [] if about_only else [name for name in file.namelist() if name != _ABOUT]
            return about, {name.removesuffix(".npy"): _array(file, name) for name in members}
    except (MemoryError, ImportError, AttributeError, NameError):  # no fault of the file
        raise
    except Exception as error:  # What zipfile and NumPy raise on arbitrary bytes is open-ended.
        raise Damaged from error


def _array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with archive.open(name) as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        # The checksum is compared only at the member's end.
        if member.read(1):
            raise Damaged
    return array


def arrays_of(problem: Problem) -> Arrays:
    A = problem.A
    arrays = {"indptr": A.indptr, "indices": A.indices, "data": A.data}
    return arrays if problem.b is None else {**arrays, "b": problem.b}


def problem_from(name: str, title: str, arrays: Arrays) -> Problem:
    n = len(arrays["indptr"]) - 1
    A = sp.csr_array((arrays["data"], arrays["indices"], arrays["indptr"]), shape=(n, n))
    A.has_canonical_format = True
    return Problem(name, A, arrays.get("b"), title)
