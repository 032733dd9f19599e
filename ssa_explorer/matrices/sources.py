"""What a script or a command line may call a matrix. Only here can it be a path."""

import contextlib
import mmap
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import index, ssgetpy_bridge, uploads
from ssa_explorer.matrices.entries import Entry
from ssa_explorer.matrices.formats import choice, detection, isolation
from ssa_explorer.matrices.loading import find_entry, load_named, load_new
from ssa_explorer.matrices.names import check_name, is_group_and_name
from ssa_explorer.matrices.problem import Problem

_LOOKS_LIKE_PATH = re.compile(r"^[./~]|\\|\.[a-z][a-z0-9]{1,3}$", re.IGNORECASE)


def load_matrix(source: Any, *, variable: str | None = None) -> Problem:
    """Load a square matrix, and its right-hand side if it has one.

    `source` is a file's path, a gallery name, a SuiteSparse matrix's `Group/name`, bare name, id
    or URL, or an ssgetpy `Matrix`. `variable` picks one of several matrices in a file.
    Raises `ExplorerError` with the cause.

    >>> load_matrix("gallery/laplacian:10").A.shape
    (100, 100)
    """
    if path := _as_path(source):
        return _read(path, variable)
    name = _name(source, variable)
    if _is_ssgetpy_matrix(source):
        return load_new(Entry(**ssgetpy_bridge.describe(source)), lambda done, total: None)
    return load_named(name)


def load_vector(source: str | os.PathLike[str]) -> np.ndarray:
    """Load a vector from a file's path, or an uploaded one by its name."""
    if path := _as_path(source):
        return isolation.read_vector(_contents(path)[:], uploads.shown_name(path.name), None)
    return uploads.load_vector(str(source))


def name_for(source: Any, *, variable: str | None = None) -> str:
    """A name that workers can load. A file is imported, free of the limits set for visitors."""
    if path := _as_path(source):
        return uploads.keep_matrix(_read(path, variable), capped=False)
    return _name(source, variable)


def _is_ssgetpy_matrix(source: Any) -> bool:
    # Importing ssgetpy for an isinstance check would use the network.
    return all(hasattr(source, attribute) for attribute in ("group", "name", "nnz", "url"))


def _name(source: Any, variable: str | None) -> str:
    if variable is not None:
        raise ExplorerError(f"A variable can be chosen only in a file, and {source} is none.")
    if _is_ssgetpy_matrix(source):
        name = f"{source.group}/{source.name}"
        return name if is_group_and_name(name) else check_name(name)
    if isinstance(source, str) or (hasattr(source, "__index__") and not hasattr(source, "__len__")):
        text = str(source).strip()
        if is_group_and_name(text) and index.has_catalogue() and not index.entry_of(text):
            # It may have joined the collection since an old catalogue was fetched.
            index.catalogue(fetch=True)
        name = check_name(text)
        return name if "/" in name else find_entry(name).name
    raise ExplorerError(
        f"Give a path, a name, an id or one ssgetpy Matrix, not a {type(source).__name__}."
    )


def _as_path(source: Any) -> Path | None:
    if not isinstance(source, str | os.PathLike):
        return None
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's own fails on an unknown user)
    if isinstance(source, os.PathLike):
        return path
    with contextlib.suppress(OSError, ValueError):
        if path.exists() and not path.is_dir():
            return path
    is_url = "://" in source or source.lower().startswith("sparse.tamu.edu/")
    return path if _LOOKS_LIKE_PATH.search(source) and not is_url else None


def _contents(path: Path) -> bytes | mmap.mmap:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # Mapping spares a copy of the text. A pipe or an empty file cannot be mapped.
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if size else file.read()
    except FileNotFoundError:
        raise ExplorerError(f"There is no file {str(path)!r}.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ExplorerError(f"{str(path)!r} cannot be read: {str(cause).lower()}.") from None


def _read(path: Path, variable: str | None) -> Problem:
    data, filename = _contents(path), uploads.shown_name(path.name)
    if detection.is_plain_matrix_market(data):
        return choice.parse_matrix(data, filename, variable)
    return isolation.read_matrix(data[:], filename, variable)
