"""The precision in which a basis is stored. Arithmetic on it is always double."""

import enum
import math
from typing import Any

import numpy as np

from ssa_core._kernels.vectors import EPS


class Precision(enum.Enum):
    """`eps` is the spacing of its numbers near 1, and `digits` its share of double's digits."""

    DOUBLE = EPS
    SINGLE = float(np.finfo(np.float32).eps)

    def __init__(self, eps: float) -> None:
        self.eps, self.digits = eps, math.log(eps) / math.log(EPS)

    @classmethod
    def of(cls, basis_dtype: Any) -> "Precision":
        try:
            name = np.dtype(basis_dtype).name
        except TypeError:
            name = ""
        if name not in ("float32", "complex64", "float64", "complex128"):
            raise ValueError(f"basis_dtype must be np.float32 or np.float64, not {basis_dtype!r}.")
        return cls.SINGLE if name in ("float32", "complex64") else cls.DOUBLE

    def stored(self, dtype: np.dtype) -> np.dtype:
        """The type of the basis for a real or a complex problem."""
        if self is Precision.DOUBLE:
            return dtype
        return np.dtype(np.complex64 if dtype.kind == "c" else np.float32)

    def scale(self, threshold: float) -> float:
        """A threshold that was chosen for double precision, as the same share of the digits."""
        return threshold**self.digits
