"""The one place that settles shapes and dtypes, and words the errors about them."""

import difflib
import numbers
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.sparse.linalg import aslinearoperator

from ssa_core._kernels.vectors import Array, norm, sparse_product


@dataclass(frozen=True)
class Operator:
    """A checked square matrix. `apply` takes a vector or columns and returns a new array."""

    n: int
    dtype: np.dtype
    apply: Callable[[Array], Array]
    entries: int | None = None  # of a sparse matrix, as a measure of a product's cost
    # For the steps. It may round differently, and a true residual must be the caller's own.
    faster: Callable[[Array], Array] | None = None
    may_round: bool = False  # it is declared single, and may compute that way

    def after(self, M: "Operator | None") -> "Operator":
        """The product of this operator with M on its right."""
        if M is None:
            return self
        return Operator(self.n, self.dtype, lambda x: self.apply(M.apply(x)))


@dataclass(frozen=True)
class _Function:
    """A plain function, with the shape and dtype that a LinearOperator would declare."""

    shape: tuple[int, ...]
    dtype: np.dtype
    matvec: Callable[[Array], Any]


def linear_system(A: Any, b: ArrayLike, sketch: Any = None, **named: Any) -> tuple[Operator, Array]:
    """Check A and b and give them one dtype, which is complex if any argument is."""
    A, b = declared(A, "A", b), _with_dtype(b, "b")
    others = [
        declared(item, name, b) if name == "M" else _with_dtype(item, name)
        for name, item in named.items()
        if item is not None
    ]
    dtypes = [getattr(item, "dtype", None) for item in (A, b, sketch, *others)]
    is_complex = any(np.dtype(dtype).kind == "c" for dtype in dtypes)
    A = operator(A, "A", np.dtype(complex if is_complex else float))
    return A, vector(b, "b", A)


def block_system(A: Any, b: ArrayLike, sketch: Any) -> tuple[Operator, Array]:
    """As `linear_system`, but two or more columns are allowed, and come back as rows."""
    B = _with_dtype(b, "b")
    if len(B.shape) != 2 or B.shape[1] < 2:
        return linear_system(A, B, sketch)
    B = B.toarray() if sp.issparse(B) else B
    A = declared(A, "A", B)
    if A.shape[:1] != B.shape[:1]:
        raise ValueError(
            f"b must be a vector of length {A.shape[0]}, or columns of that length, to match A, "
            f"but its shape is {B.shape}."
        )
    A, _ = linear_system(A, B[:, 0], sketch)
    return A, np.array([vector(column, "b", A) for column in B.T])


def preconditioner(M: Any, A: Operator) -> Operator | None:
    if M is None:
        return None
    checked = operator(declared(M, "M", np.empty(A.n, A.dtype)), "M", A.dtype)
    if checked.n != A.n:
        raise ValueError(f"M has {checked.n} rows but A has {A.n}; give them the same shape.")
    return checked


def declared(A: Any, name: str, b: Any) -> Any:
    """A with a shape and a dtype. A function, or factors with `solve`, is called to learn them."""
    function = getattr(A, "solve", A)
    if hasattr(A, "matvec") or not callable(function):
        return _with_dtype(A, name)
    b = _with_dtype(b, "b")
    if not b.shape:
        raise ValueError(f"b must be a vector, since its length is the size of {name}.")
    shape = getattr(A, "shape", (b.shape[0], b.shape[0]))
    # SuperLU refuses a vector of a wider type than its factors.
    widest_first = (complex, float, np.float32) if b.dtype.kind == "c" else (float, np.float32)
    for dtype in widest_first:
        try:
            y = _one_array(function(np.ones(shape[0], dtype)), name)
        except TypeError as error:
            refusal = error
            continue
        if y.dtype.kind not in "biufc" or y.size != shape[0]:
            raise ValueError(
                f"{name} must return a vector of {shape[0]} numbers, "
                f"but it returned {y.dtype} of shape {y.shape}."
            )
        return _Function(shape, y.dtype, function)
    raise ValueError(f"{name} must take one vector, but calling it failed: {refusal}") from refusal


def operator(A: Any, name: str, dtype: np.dtype) -> Operator:
    if isinstance(A, Operator):
        return A
    if len(A.shape) != 2 or A.shape[0] != A.shape[1] or A.shape[0] == 0:
        raise ValueError(f"{name} must be a square matrix with at least one row, not {A.shape}.")
    if sp.issparse(A):
        matrix = (A if A.format in ("csr", "csc") else A.tocsr()).astype(dtype, copy=False)
        _require_finite(matrix.data, name)
        return Operator(A.shape[0], dtype, matrix.__matmul__, matrix.nnz, sparse_product(matrix))
    if isinstance(A, np.ndarray):
        matrix = np.asarray(A, dtype)
        _require_finite(matrix, name)
        return Operator(A.shape[0], dtype, matrix.__matmul__)
    return Operator(A.shape[0], dtype, _matrix_free(A, name, dtype), may_round=_is_single(A))


def vector(x: Any, name: str, A: Operator) -> Array:
    x = _with_dtype(x, name)
    if x.shape not in ((A.n,), (A.n, 1)):
        raise ValueError(
            f"{name} must be a vector of length {A.n}, to match A, but its shape is {x.shape}."
        )
    x = np.array(x.toarray() if sp.issparse(x) else x, A.dtype).ravel()
    _require_finite(x, name)
    if not np.isfinite(norm(x)):
        raise ValueError(f"The norm of {name} overflows; scale the problem down.")
    return x


def returned(y: Any, name: str, length: int, dtype: np.dtype) -> Array:
    """A checked copy of a user's product, which may be a view of its input or a reused buffer."""
    y = _one_array(y, name)
    if y.dtype.kind == "c" and dtype.kind != "c":
        raise ValueError(f"{name} returned a complex vector; declare its dtype as complex.")
    if y.size != length:
        raise ValueError(f"{name} returned {y.size} entries, but its shape promises {length}.")
    return y.astype(dtype).ravel()


def _one_array(y: Any, name: str) -> Array:
    try:
        return np.asarray(y)
    except ValueError:
        raise ValueError(
            f"{name} must return one vector, but it returned a {type(y).__name__} of unlike parts. "
            "If that is a solver's (x, info), return only x, as in gmres(A, v)[0]."
        ) from None


def count(value: Any, name: str, minimum: int = 1) -> int:
    is_whole = isinstance(value, numbers.Integral) or (
        isinstance(value, float | np.floating) and value.is_integer()  # such as 1e4
    )
    if isinstance(value, bool) or not is_whole or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def at_least(value: Any, name: str, minimum: float) -> float:
    if not isinstance(value, numbers.Real) or not float(value) >= minimum:
        raise ValueError(f"{name} must be a number of at least {minimum:g}, not {value!r}.")
    return float(value)


def finite_number(value: Any, name: str) -> Any:
    """A float, or a complex number if it has an imaginary part."""
    is_number = isinstance(value, numbers.Complex) and not isinstance(value, bool)
    if not is_number or not np.isfinite(complex(value)):
        raise ValueError(f"{name} must be one finite number, real or complex, not {value!r}.")
    number = complex(value)
    return number if number.imag else number.real


def tolerance(rtol: Any, atol: Any, b_norm: float) -> float:
    """The residual norm to reach."""
    return max(at_least(atol, "atol", 0), at_least(rtol, "rtol", 0) * b_norm)


def steps_within(max_memory: Any, n: int, fixed_bytes: int, step_bytes: int, least: int) -> float:
    """How many steps fit into `max_memory` beside what is held in any case."""
    steps = (at_least(max_memory, "max_memory", 0) - fixed_bytes) / step_bytes
    if steps < least:
        needed = fixed_bytes + least * step_bytes
        raise ValueError(f"max_memory must be at least {needed} bytes for N = {n}.")
    return steps


def one_of(value: Any, name: str, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    close = difflib.get_close_matches(str(value).lower(), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise ValueError(f"Unknown {name} {value!r}; choose from {', '.join(choices)}.{hint}")


def _with_dtype(item: Any, name: str) -> Any:
    if isinstance(item, Operator | _Function) or sp.issparse(item):
        return item
    if hasattr(item, "matvec"):
        return aslinearoperator(item)
    array = np.asarray(item)
    if array.dtype.kind not in "biufc":
        others = ", a sparse matrix, a LinearOperator or a function" if name in ("A", "M") else ""
        raise ValueError(
            f"Cannot compute with a {type(item).__name__} of {array.dtype}: {name} must be an "
            f"array of numbers{others}."
        )
    return array


def _require_finite(values: Array, name: str) -> None:
    if not np.isfinite(values).all():
        raise ValueError(f"{name} holds NaN or infinity; replace those entries with numbers.")


def _is_single(A: Any) -> bool:
    return np.dtype(A.dtype) in (np.float32, np.complex64)


def _matrix_free(A: Any, name: str, dtype: np.dtype) -> Callable[[Array], Array]:
    # A real operator, such as a SuperLU solve, may refuse a complex vector.
    in_parts = dtype.kind == "c" and np.dtype(A.dtype).kind != "c"

    def product(x: Array) -> Array:
        try:
            return returned(A.matvec(x.copy()), name, len(x), dtype)  # it may overwrite its input
        except TypeError:
            if not _is_single(A):
                raise
        # Single-precision SuperLU factors refuse doubles. Others keep the digits they can use.
        scale = norm(x) or 1.0
        return scale * returned(A.matvec((x / scale).astype(A.dtype)), name, len(x), dtype)

    def apply(x: Array) -> Array:
        if x.ndim == 2:
            return np.column_stack([apply(column) for column in x.T])
        return product(x.real) + 1j * product(x.imag) if in_parts else product(x)

    return apply
