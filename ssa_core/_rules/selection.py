"""One step's selection problem, as the built-in rules see it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ssa_core._dense.least_squares import least_squares
from ssa_core._dense.updated_qr import UpdatedQR
from ssa_core._kernels.vectors import Array, Indices, inner, norm

Choice = tuple[Indices, Array]


@dataclass(slots=True)
class Selection:
    """A problem in j dimensions: with SV = QR, fit z = Q* Sw by a few columns of R.

    Sw has unit norm, so that no rule can depend on the scale of A. The w of the process is
    `scale` times this one, and H, the j × (j − 1) matrix so far, is not scaled.
    """

    qr: UpdatedQR
    Sw: Array
    scale: float
    history: Array | None
    k: int  # at most j
    budget: float | None = None  # with k="auto", the limit on cond(V); k is then a minimum
    m: int = 0  # the steps that the budget must last
    # Kept by hand, since cached_property would cost more than some rules do.
    _z: Array | None = None
    _c: Array | None = None
    _rho: float | None = None

    @property
    def R(self) -> Array:
        return self.qr.R

    @property
    def H(self) -> Array:
        if self.history is None:
            raise ValueError("A rule that looks at earlier steps, as lookahead does, needs H.")
        return self.history

    @property
    def z(self) -> Array:
        if self._z is None:
            self._z = self.qr.coordinates(self.Sw)
        return self._z

    @property
    def c(self) -> Array:
        """(SV)⁺ Sw, the coefficients of a full projection."""
        if self._c is None:
            self._c = self.qr.solve(self.z)
        return self._c

    @property
    def rho(self) -> float:
        """The length of the part of Sw outside the span of SV."""
        if self._rho is None:
            self._rho = norm(self.qr.remainder(self.Sw, self.z))
        return self._rho

    def correlations(self, residual: Array) -> Array:
        """The inner product of each column of R with a residual."""
        return inner(self.R.T, residual)

    def fit(self, I: Indices) -> Choice:
        """I with the coefficients (SV_I)⁺ Sw."""
        return I, least_squares(self.R[:, I], self.z)

    def residual(self, I: Indices) -> Array:
        columns = self.R[:, I]
        return self.z - columns @ least_squares(columns, self.z)


Rule = Callable[[Selection], Choice]  # its coefficients are for the w of the process


def scaled(rule: Callable[[Selection], Choice]) -> Rule:
    """A rule that answers for the unit Sw, as one that answers for w."""
    return partial(_for_w, rule)


def _for_w(rule: Callable[[Selection], Choice], step: Selection) -> Choice:
    I, h = rule(step)
    return I, h * step.scale


def every_vector(step: Selection) -> Choice:
    """Randomized Gram–Schmidt (Balabanov and Grigori), which leaves nothing out."""
    return np.arange(len(step.R)), step.c
