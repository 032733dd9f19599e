"""The explorer application, and its loaders for scripts."""

import importlib
from typing import TYPE_CHECKING, Any

from ssa_explorer.errors import ExplorerError

if TYPE_CHECKING:
    from ssa_explorer.matrices import Problem, load_matrix, load_vector

__all__ = ["ExplorerError", "Problem", "load_matrix", "load_vector"]


def __getattr__(name: str) -> Any:
    # On first use, so that a process can still set its BLAS threads after importing the package.
    if name in __all__:
        return getattr(importlib.import_module("ssa_explorer.matrices"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
