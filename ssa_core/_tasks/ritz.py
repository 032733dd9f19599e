"""Ritz pairs: which of them are wanted, and their true residuals."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ssa_core import _arguments
from ssa_core._arguments import Operator
from ssa_core._kernels.vectors import Array, norm

_PARTS: dict[str, Callable[[Array], Array]] = {"M": np.abs, "R": np.real, "I": np.imag}
WHICH = tuple(end + part for part in _PARTS for end in "LS")


class WantedValues:
    """The `nev` values that come first by `which`, measured from `origin`.

    A real matrix keeps conjugates together.
    """

    def __init__(self, A: Operator, nev: Any, which: Any, origin: complex = 0.0) -> None:
        self.nev = _arguments.count(nev, "nev")
        self._which = _arguments.one_of(which, "which", WHICH)
        self._is_real, self._origin = A.dtype.kind != "c", origin
        if self.nev > A.n:
            raise ValueError(f"nev is {nev}, but A has only {A.n} eigenvalues.")

    def scores(self, values: Array) -> Array:
        """The lower, the more wanted."""
        end, part = self._which[0], self._which[1]
        folded = values.real + 1j * np.abs(values.imag) if self._is_real else values
        return _PARTS[part](folded - self._origin) * (-1 if end == "L" else 1)

    def order(self, values: Array) -> np.ndarray:
        """LAPACK lists conjugates side by side, and a stable sort leaves them so."""
        return np.argsort(self.scores(values), kind="stable")

    def first(self, values: Array, count: int | None = None) -> np.ndarray:
        """The places of the best `count` or `nev` values, and of the last one's conjugate."""
        order, count = self.order(values), count or self.nev
        splits_pair = self._is_real and np.count_nonzero(values[order[:count]].imag) % 2
        return order[: count + 1] if splits_pair else order[:count]


def residual_norms(A: Operator, values: Array, X: Array) -> tuple[Array, int]:
    """‖A x − θ x‖ / ‖x‖ for each row x of X, and the number of products that they took."""
    norms, products = np.empty(len(values)), 0
    for i, (value, x) in enumerate(zip(values, X, strict=True)):
        if A.dtype.kind == "c":
            image = A.apply(x)
            products += 1
        elif value.imag < 0:  # the conjugate of the pair before it
            norms[i] = norms[i - 1]
            continue
        elif value.imag:
            image = A.apply(x.real.copy()) + 1j * A.apply(x.imag.copy())
            products += 2
        else:
            image = A.apply(x.real.copy())
            products += 1
        norms[i] = norm(image - value * x) / (norm(x) or np.nan)
    return norms, products
