"""Finding the matrix, its right-hand side or a vector among a file's variables."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

from ssa_explorer.matrices.formats.common import (
    AmbiguousFile,
    BadFile,
    Contents,
    Data,
    check_size,
    printable,
    quoted,
)
from ssa_explorer.matrices.formats.detection import open_contents
from ssa_explorer.matrices.problem import Problem, canonical, in_double

_MOST_LISTED = 8


def parse_matrix(data: Data, filename: str, variable: str | None = None) -> Problem:
    with _naming(filename):
        contents = open_contents(data)
        variable = contents.main if variable is None else variable
        chosen, A = _choose(contents, variable, _square, filename, "square matrices")
        has_choice = chosen != contents.main and len(contents.variables) > 1
        title = f"{filename}: {printable(chosen)}" if has_choice else filename
        return Problem(filename, A, _right_hand_side(contents, chosen, A.shape[0]), title)


def parse_vector(data: Data, filename: str, variable: str | None = None) -> np.ndarray:
    with _naming(filename):
        return _choose(open_contents(data, lists=True), variable, _vector, filename, "vectors")[1]


@contextlib.contextmanager
def _naming(filename: str) -> Iterator[None]:
    try:
        yield
    except AmbiguousFile:
        raise
    except BadFile as error:
        raise unreadable(filename, str(error)) from None
    except MemoryError:
        raise unreadable(filename, "there is not enough memory for it") from None
    except Exception as error:  # What libraries raise on arbitrary bytes is open-ended.
        raise unreadable(filename, "it is damaged or cut short") from error


def unreadable(filename: str, cause: str) -> BadFile:
    return BadFile(f"{filename} cannot be used: {cause}.")


def _listed(names: list[str]) -> str:
    shown = ", ".join(map(printable, names[:_MOST_LISTED]))
    return shown + (", …" if len(names) > _MOST_LISTED else "")


def _choose(
    contents: Contents, variable: str | None, convert: Callable[[Any], Any], file: str, kind: str
) -> tuple[str, Any]:
    names = list(contents.variables)
    if not names:
        raise BadFile("it holds no matrix or vector of numbers")
    if variable is not None:
        if variable not in names:
            raise BadFile(f"it has no variable {quoted(variable)}, only {_listed(names)}")
        return variable, convert(contents.variables[variable]())
    fitting, faults = {}, {}
    for name in names:
        try:
            fitting[name] = convert(contents.variables[name]())
        except BadFile as error:
            faults[name] = error
    # To MATLAB, any scalar is a matrix.
    larger = {name: value for name, value in fitting.items() if value.shape[0] > 1}
    fitting = larger if larger or faults else fitting
    # A damaged matrix is still a candidate: taking its neighbour instead would be a misreading.
    damaged = [name for name in faults if not isinstance(faults[name], _OtherKind)]
    choices = [name for name in names if name in fitting or name in damaged]
    if len(choices) > 1 and fitting:
        raise AmbiguousFile(
            f"{file} holds several {kind}, so choose one: {_listed(choices)}.", choices
        )
    if fitting:
        return next(iter(fitting.items()))
    name = (damaged or list(faults))[0]
    raise (
        BadFile(f"{faults[name]} (variable {printable(name)})") if len(names) > 1 else faults[name]
    )


class _OtherKind(BadFile):
    """The variable is sound, but not what is wanted."""


def _checked(value: Any) -> Any:
    """SciPy's conversions trust a compressed matrix's indices, and crash on false ones."""
    rows, columns = (*value.shape, 1, 1)[:2]
    check_size(rows, columns, value.data.size if sp.issparse(value) else value.size)
    if sp.issparse(value) and value.format in ("csr", "csc", "bsr"):
        if (value.indptr[1:] < value.indptr[:-1]).any():
            raise BadFile("its index pointers are damaged")
        try:
            value.check_format(full_check=True)
        except ValueError:
            raise BadFile("its indices lie outside the matrix") from None
    return value


def _shape_of(value: Any) -> str:
    return " × ".join(f"{size:,}" for size in value.shape) or "a single number"


def _square(value: Any) -> sp.csr_array:
    if value.ndim != 2:
        raise _OtherKind(f"it holds a {value.ndim}-dimensional array, not a matrix")
    if 0 in value.shape:
        raise _OtherKind(f"the matrix is empty ({_shape_of(value)})")
    if value.shape[0] != value.shape[1]:
        raise _OtherKind(f"the matrix is rectangular ({_shape_of(value)}), not square")
    A = canonical(_checked(value))
    if not A.nnz:
        raise _OtherKind("the matrix is empty, without one nonzero entry")
    if not (finite := np.isfinite(A.data)).all():
        first = finite.argmin()
        row, column = np.searchsorted(A.indptr, first, side="right"), A.indices[first] + 1
        raise BadFile(f"the matrix holds NaN or Inf in row {row}, column {column}")
    return A


def _vector(value: Any) -> np.ndarray:
    if value.ndim > 2 or sum(size != 1 for size in value.shape) > 1:
        raise _OtherKind(f"it holds an array of size {_shape_of(value)}, not a vector")
    value = _checked(value)
    vector = in_double(np.asarray(value.toarray() if sp.issparse(value) else value)).ravel()
    if not (finite := np.isfinite(vector)).all():
        raise BadFile(f"entry {finite.argmin() + 1} of the vector is NaN or Inf")
    if not vector.any():
        raise _OtherKind("the vector is empty or zero")
    return np.array(vector)


def _right_hand_side(contents: Contents, matrix: str, n: int) -> np.ndarray | None:
    """The first nonzero column of what lies beside the matrix under a name such as b."""
    scope = matrix[: matrix.rfind(".") + 1]
    beside = (scope + name for name in ("b", "rhs", "RHS"))
    for name in (f"{matrix}_b", f"{matrix}_rhs", f"{matrix}_rhs1", f"{matrix}.b", *beside):
        if name == matrix or name not in contents.variables:
            continue
        value = _checked(contents.variables[name]())
        value = value.reshape((n, 1)) if value.shape in ((n,), (1, n)) else value
        # A second square matrix that happens to be called b is no right-hand side.
        if value.ndim == 2 and value.shape[0] == n and (value.shape[1] != n or n == 1):
            columns = canonical(value)
            if columns.nnz:
                return _vector(columns[:, [columns.indices.min()]])
    return None
