"""Chooses between each kernel's NumPy form and its compiled twin, which needs Numba.

Numba is imported by the first kernel that is called, unless SSA_NUMBA is 0.
"""

import functools
import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])

_Twins = dict[Callable[..., Any], Callable[..., Any]]

_twins: _Twins | None = None  # by kernel; empty for NumPy, and None until that is decided


def kernel(plain: _Function) -> _Function:
    """Marks a function that has a twin in `compiled`. With Numba, a missing one is an error."""

    @functools.wraps(plain)
    def either(*arguments: Any) -> Any:
        twins = use_numba() if _twins is None else _twins
        return twins[either](*arguments) if twins else plain(*arguments)

    return cast(_Function, either)


def use_numpy() -> None:
    global _twins
    _twins = {}


def use_numba() -> _Twins:
    """The twins that are now in use, if any. Each is compiled or loaded when it is first called."""
    global _twins
    compiled = _compiled()
    _twins = compiled.TWINS if compiled else {}
    return _twins


def prepare(may_compile: bool) -> bool:
    """Make every twin ready for every type. False if one is not cached and may not compile."""
    compiled = _compiled()
    return compiled.prepare(may_compile) if compiled else True


@functools.cache
def _compiled() -> Any:
    if os.environ.get("SSA_NUMBA", "").strip() == "0":
        return None
    try:
        import numba
    except (ImportError, OSError):  # also a Numba that does not suit this NumPy
        return None
    from ssa_core._kernels import compiled

    return None if numba.config.DISABLE_JIT else compiled  # type: ignore[attr-defined]
