"""What a host can set, read from the environment at each use."""

import math
import os
import re
from decimal import Decimal
from pathlib import Path

import platformdirs

from ssa_explorer.errors import ExplorerError

_PREFIXES = {"": 1, "K": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}
_BYTES = _PREFIXES | {f"{prefix}B": size for prefix, size in _PREFIXES.items()}
_SECONDS = {"": 1, "S": 1, "M": 60, "MIN": 60, "H": 3600, "D": 86400}


def cache_dir() -> Path:
    if chosen := os.environ.get("SSA_CACHE_DIR"):
        return Path(chosen).expanduser().absolute()
    checkout = Path(__file__).resolve().parent.parent
    if (checkout / "pyproject.toml").is_file() and (checkout / "cache").is_dir():
        return checkout / "cache"
    return platformdirs.user_cache_path("ssa-explorer", appauthor=False)


def collection_url() -> str:
    return (os.environ.get("SSA_COLLECTION_URL") or "https://sparse.tamu.edu").rstrip("/")


def public_url() -> str:
    """The address that links use. Empty leaves it to the address in the visitor's browser."""
    text = os.environ.get("SSA_PUBLIC_URL", "").strip()
    if text and not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", text):
        raise ExplorerError(
            f"SSA_PUBLIC_URL is {text!r}; set it to an address such as https://example.org/arnoldi."
        )
    return text.rstrip("/")


def max_download_bytes() -> int:
    """The largest single download. Zero turns downloads off."""
    return _amount("SSA_MAX_DOWNLOAD", 2 * 10**9)


def max_upload_bytes() -> int:
    """The largest single upload. Zero turns uploads off."""
    return _amount("SSA_MAX_UPLOAD", 10**9)


def max_uploads_total_bytes() -> int:
    """Uploads are never evicted, so new ones are refused beyond this total."""
    return _amount("SSA_MAX_UPLOADS_TOTAL", 20 * 10**9)


def max_cache_bytes() -> int:
    """The cap on what can be computed or downloaded again."""
    return _amount("SSA_MAX_CACHE", 20 * 10**9)


def max_memory_bytes() -> int:
    """The memory that all runs share. Zero leaves it to the machine's size."""
    return _amount("SSA_MAX_MEMORY", 0)


def max_seconds() -> float:
    """The time that one method may take on one matrix. Zero is no limit."""
    return _quantity("SSA_MAX_SECONDS", 3600, _SECONDS, "a time such as 600, 0.5, 10m or 2h")


def rules_path() -> Path | None:
    chosen = os.environ.get("SSA_RULES")
    return Path(chosen).expanduser().absolute() if chosen else None


def max_queue() -> int:
    """How many runs may wait at once."""
    return _count("SSA_MAX_QUEUE", 200)


def workers() -> int:
    """How many methods of one priority compute at once. Zero means one for each core."""
    return _count("SSA_WORKERS", 0)


def _amount(variable: str, default: int) -> int:
    return math.ceil(_quantity(variable, default, _BYTES, "a number such as 600, 500M or 2G"))


def _count(variable: str, default: int) -> int:
    return math.ceil(_quantity(variable, default, {"": 1, "K": 1000}, "a number such as 4"))


def _quantity(variable: str, default: float, units: dict[str, int], wanted: str) -> float:
    """Callers round it up, because zero has a meaning of its own."""
    text = os.environ.get(variable, "").strip()
    if not text:
        return default
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([A-Z]*)", text.upper())
    if not match or match[2] not in units:
        raise ExplorerError(f"{variable} is {text!r}; set it to {wanted}.")
    return float(Decimal(match[1]) * units[match[2]])
