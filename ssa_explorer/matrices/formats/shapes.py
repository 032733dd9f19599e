"""Whether a variable is a sound square matrix or vector, and its canonical form if so."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ssa_explorer.matrices.formats.common import BadFile, check_size
from ssa_explorer.matrices.problem import canonical, in_double


class OtherKind(BadFile):
    """The variable is sound, but not what is wanted."""


def checked(value: Any) -> Any:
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


def as_square(value: Any) -> sp.csr_array:
    if value.ndim != 2:
        raise OtherKind(f"it holds a {value.ndim}-dimensional array, not a matrix")
    if 0 in value.shape:
        raise OtherKind(f"the matrix is empty ({_shape_of(value)})")
    if value.shape[0] != value.shape[1]:
        raise OtherKind(f"the matrix is rectangular ({_shape_of(value)}), not square")
    A = canonical(checked(value))
    if not A.nnz:
        raise OtherKind("the matrix is empty, without one nonzero entry")
    if not (finite := np.isfinite(A.data)).all():
        first = finite.argmin()
        row, column = np.searchsorted(A.indptr, first, side="right"), A.indices[first] + 1
        raise BadFile(f"the matrix holds NaN or Inf in row {row}, column {column}")
    return A


def as_vector(value: Any) -> np.ndarray:
    if value.ndim > 2 or sum(size != 1 for size in value.shape) > 1:
        raise OtherKind(f"it holds an array of size {_shape_of(value)}, not a vector")
    value = checked(value)
    vector = in_double(np.asarray(value.toarray() if sp.issparse(value) else value)).ravel()
    if not (finite := np.isfinite(vector)).all():
        raise BadFile(f"entry {finite.argmin() + 1} of the vector is NaN or Inf")
    if not vector.any():
        raise OtherKind("the vector is empty or zero")
    return np.array(vector)
