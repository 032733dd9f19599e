"""A user's own rule: what it sees, and the checks on what it answers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssa_core._dense.least_squares import least_squares
from ssa_core._kernels.vectors import Array, Indices, read_only
from ssa_core._rules.selection import Choice, Rule, Selection


class Step:
    """What a selection rule sees: the new vector w = A v, against the j vectors of V so far.

    A rule is a function of a Step that returns `(indices, coefficients)`. The process then
    subtracts `V[:, indices] @ coefficients` from w, and the coefficients become a column of H.
    Indices count from 0, and j is `len(step.c)`. Everything here is small, since it comes from the
    sketches SV = QR and Sw. The arrays are read-only, and complex if the problem is.
    """

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self._R, self._z, self._c = selection.R, selection.z, selection.c  # the basis grows on

    @property
    def k(self) -> int:
        """How many vectors to choose: the k of the run, or j while j is smaller."""
        return self._selection.k

    @property
    def c(self) -> Array:
        """(SV)⁺ Sw = R⁻¹ z: the j coefficients of a projection against every vector."""
        return read_only(self._c * self._selection.scale)

    @property
    def z(self) -> Array:
        """Q* Sw. The best coefficients h for indices I make ‖z − R[:, I] h‖ smallest."""
        return read_only(self._z * self._selection.scale)

    @property
    def R(self) -> Array:
        """The j × j triangular factor of SV. Its columns have unit norm."""
        return read_only(self._R)

    @property
    def H(self) -> Array:
        """The j × (j − 1) Hessenberg matrix of the earlier steps; j × (j − p) for a block of p."""
        return read_only(self._selection.H)

    def fit(self, indices: ArrayLike) -> Choice:
        """The indices with their least-squares coefficients, ready to be returned."""
        I = _checked_indices(indices, len(self.R), "step.fit was given")
        h = least_squares(self._R[:, I], self._z) if len(I) else self._z[:0]
        return I, h * self._selection.scale


OwnRule = Callable[[Step], Any]


def checked(function: OwnRule, name: str) -> Rule:
    """The function as a rule whose every answer is fit to build on."""

    def rule(selection: Selection) -> Choice:
        answer, j = function(Step(selection)), len(selection.R)
        vectors = "vector" if j == 1 else "vectors"
        who = f"With {j} basis {vectors}, the rule {name} returned"
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise ValueError(
                f"{who} {_kind_of(answer)}. It must return (indices, coefficients), "
                "such as step.fit(indices)."
            )
        I, h = _checked_indices(answer[0], j, who), _sequence(answer[1], "coefficients", who)
        if len(h) != len(I):
            raise ValueError(f"{who} {len(I)} indices but {len(h)} coefficients.")
        if h.dtype.kind == "c" and selection.R.dtype.kind != "c":
            if h.imag.any():
                raise ValueError(f"{who} complex coefficients, but the problem is real.")
            h = h.real
        # If the basis itself has overflowed, the process ends as it does for any other rule.
        if not np.isfinite(h).all() and np.isfinite(selection.c * selection.scale).all():
            raise ValueError(f"{who} a coefficient that is NaN or infinite.")
        return I, h.astype(selection.R.dtype)

    return rule


def _checked_indices(indices: Any, j: int, who: str) -> Indices:
    I = _sequence(indices, "indices", who)
    if len(I) and I.dtype.kind not in "iu":
        raise ValueError(f"{who} indices of type {I.dtype}; they must be whole numbers.")
    seen: set[int] = set()
    for index in I.tolist():
        if not 0 <= index < j:
            raise ValueError(f"{who} the index {index}, outside the range from 0 to {j - 1}.")
        if index in seen:
            raise ValueError(f"{who} the index {index} more than once; they must be distinct.")
        seen.add(index)
    return I.astype(np.intp)


def _sequence(values: Any, what: str, who: str) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:  # a ragged list
        array = np.asarray(None)
    if array.ndim != 1 or array.dtype.kind not in "biufc":
        raise ValueError(
            f"{who} {_kind_of(values)} as its {what}; they must be a flat list or array of numbers."
        )
    return array


def _kind_of(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}"
    return "None" if value is None else f"a value of type {type(value).__name__}"
