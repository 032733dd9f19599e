"""The size of the cache: measuring it, capping it and clearing it."""

import contextlib
import os
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from ssa_explorer import settings
from ssa_explorer.storage.disk import PARTIAL_SUFFIX

REPLACEABLE = ("results", "matrices")
PARTS = {
    "results": "computed results",
    "matrices": "downloaded and generated matrices",
    "uploads": "uploaded files, which exist nowhere else",
}
_ABANDONED_SECONDS = 3600
# A result must not evict the matrix that the rest of its run is about to load.
_PROTECTED_SECONDS = 60
_RESCAN_SECONDS = 30

_lock = threading.Lock()
_last_scan: dict[Path, tuple[float, int]] = {}


@dataclass(frozen=True)
class CachedFile:
    path: Path
    size: int
    last_used: float


def entries(part: str) -> list[CachedFile]:
    found = []
    for folder, _, names in os.walk(settings.cache_dir() / part):
        for path in (Path(folder, name) for name in names):
            with contextlib.suppress(OSError):  # another server may have just removed it
                status = path.stat()
                found.append(CachedFile(path, status.st_size, status.st_mtime))
    return found


def clear(part: str) -> int:
    """Remove a part's files, and return the bytes freed."""
    return sum(map(_remove, entries(part)))


def keep_within_cap(added: int | None = None) -> None:
    """Evict what was used longest ago. Uploads are neither counted nor touched.

    Given the bytes just `added`, it lists the folders only when they may be over the cap.
    """
    root, cap, now = settings.cache_dir(), settings.max_cache_bytes(), time.time()
    with _lock:
        scanned, total = _last_scan.get(root, (0.0, 0))
        if added is not None and total + added <= cap and now - scanned < _RESCAN_SECONDS:
            _last_scan[root] = scanned, total + added
            return
        found = [file for part in REPLACEABLE for file in entries(part)]
        total = sum(file.size for file in found)
        for file in sorted(found, key=lambda file: file.last_used):
            age = now - file.last_used
            if file.path.name.endswith(PARTIAL_SUFFIX):
                if age > _ABANDONED_SECONDS:
                    total -= _remove(file)
            elif total > cap and (age > _PROTECTED_SECONDS or file.path.parent.name == "results"):
                total -= _remove(file)
        _last_scan[root] = now, total


def _remove(file: CachedFile) -> int:
    try:
        file.path.unlink()
    except OSError:
        return 0
    return file.size
