"""The precision in which a basis is stored. Arithmetic on it is always double."""

import enum
import math
from typing import Any

import numpy as np

from ssa_core._kernels.vectors import EPS


class Precision(enum.Enum):
    """Its value is the unit roundoff."""

    DOUBLE = EPS
    SINGLE = float(np.finfo(np.float32).eps)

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
        return threshold ** (math.log(self.value) / math.log(EPS))
