"""The collection's catalogue: fetched on request only, and kept in the cache."""

import contextlib
import functools
import json
import os
import re
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ssa_explorer import settings
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import child, container, store
from ssa_explorer.matrices.collection import download, ssgetpy_bridge
from ssa_explorer.matrices.collection.download import Progress
from ssa_explorer.matrices.collection.entries import PAPER_ENTRIES, Entry
from ssa_explorer.storage import disk

NAME_PART = r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,63}"
_FRESH_SECONDS = 30 * 24 * 3600
_PARSE_SECONDS = 60

# Catalogues that a full or read-only disk would not take.
_unsaved: dict[Path, tuple[Entry, ...]] = {}


class NoCatalogue(ExplorerError):
    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        self.cause = cause


def ssgetpy_dir() -> Path:
    """Where ssgetpy keeps its own files. They are only ever read."""
    if chosen := os.environ.get("SSA_SSGETPY_DIR"):
        return Path(chosen).expanduser().absolute()
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA", "")).absolute() / "ssgetpy"
    return Path(os.environ.get("HOME", "")).absolute() / ".ssgetpy"


def catalogue(fetch: bool = False, progress: Progress | None = None) -> tuple[Entry, ...]:
    """The whole catalogue if it is here, and otherwise the paper's matrices.

    With `fetch`, get it if it is absent or old, and raise if there is then still none.
    """
    if fetch and not _is_fresh():
        with store.locked("catalogue", lambda: progress and progress(0, None)):
            try:
                if not _is_fresh():
                    refresh_catalogue(progress)
            except NoCatalogue:
                if not has_catalogue():
                    raise
    return _stored() or PAPER_ENTRIES


def has_catalogue() -> bool:
    return bool(_stored())


def refresh_catalogue(progress: Progress | None = None) -> None:
    """Fetch the catalogue now. A failure leaves the old one in place."""
    progress = progress or (lambda done, total: None)

    def accept(index: bytes) -> None:
        rows = _ask_ssgetpy([], index, progress)
        if not rows:
            raise download.DownloadError("ssgetpy failed to read the site's index")
        if index.split()[0] != str(len(rows)).encode():
            raise download.DownloadError("the site sent an incomplete index")
        _keep(rows)

    try:
        download.fetch("files/ssstats.csv", progress, accept)
    except download.DownloadError as failure:
        database = ssgetpy_dir() / "index.db"
        if not has_catalogue() and os.access(database, os.R_OK):
            rows = _ask_ssgetpy([f"{database.as_uri()}?mode=ro"], b"", progress)
            if rows:
                return _keep(rows)
        raise NoCatalogue(f"The catalogue could not be fetched: {failure}.", str(failure)) from None


def _ask_ssgetpy(arguments: list[str], index: bytes, progress: Progress) -> list[dict[str, Any]]:
    command = [ssgetpy_bridge.__file__, *arguments]
    try:
        answer = child.run(command, [index], _PARSE_SECONDS, lambda: progress(0, None))
    except child.Failed:
        return []
    return json.loads(answer)


def _path() -> Path:
    return settings.cache_dir() / "catalogue" / "catalogue.npz"


def _keep(rows: list[dict[str, Any]]) -> None:
    try:
        with disk.atomic_write(_path()) as file:
            container.write(file, {"rows": rows}, {})
        _unsaved.pop(_path(), None)
    except OSError:
        _unsaved[_path()] = _entries(rows)


def _entries(rows: Sequence[dict[str, Any]]) -> tuple[Entry, ...]:
    # Names become file names, so those that a mirror might invent are checked like a visitor's.
    return tuple(
        Entry(**{**row, "files": tuple(row["files"])})
        for row in rows
        if re.fullmatch(f"{NAME_PART}/{NAME_PART}", row["name"])
    )


def _stored() -> tuple[Entry, ...]:
    path = _path()
    with contextlib.suppress(OSError):
        status = path.stat()
        return _unsaved.get(path) or _read(path, status.st_mtime_ns, status.st_size)
    return _unsaved.get(path, ())


@functools.lru_cache(maxsize=1)
def _read(path: Path, *edition: int) -> tuple[Entry, ...]:
    try:
        return _entries(container.read(path)[0]["rows"])
    except container.Damaged:
        return ()


def _is_fresh() -> bool:
    with contextlib.suppress(OSError):
        if time.time() - _path().stat().st_mtime < _FRESH_SECONDS:
            return has_catalogue()
    return _path() in _unsaved


def entry_of(name: str) -> Entry | None:
    """By `Group/name` in any letter case, from what is known here."""
    wanted = name.lower()
    return next((e for e in (*_stored(), *PAPER_ENTRIES) if e.name.lower() == wanted), None)
