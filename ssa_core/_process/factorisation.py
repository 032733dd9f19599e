"""The Arnoldi factorisation A V[:, :j] = V H, with the sketched one SV = QR beside it."""

import math
from dataclasses import dataclass

import numpy as np

from ssa_core._dense.cond_estimate import CondEstimate
from ssa_core._dense.updated_qr import Split, UpdatedQR
from ssa_core._kernels.vectors import Array, Indices, norm, read_only
from ssa_core._process.work import Work


@dataclass(slots=True)
class Projected:
    """A vector after V[:, I] h has been subtracted from it."""

    w: Array
    I: Indices
    h: Array
    length: float  # ‖w‖ before the projection
    remaining: float  # and after it
    divisor: float  # what scales it into the basis
    Sw: Array | None = None
    split: Split | None = None  # Sw = Q z + u, as (z, u, ‖u‖)
    inside: Array | None = None  # the d with w = V d, if it turns out to lie in the span


class Factorisation:
    """V has `size` columns, of which `steps` have been multiplied by A. V and H are read-only.

    `qr` is None if there is no sketch, or no longer one. The start vector is `beta` V[:, 0], and
    `updates` counts the vectors that each step projected against.
    """

    def __init__(self, n: int, m: int, s: int | None, dtype: np.dtype, work: Work) -> None:
        self.n, self.m, self.s, self.dtype = n, m, s, dtype
        self.size = self.steps = 0
        self.beta = 0.0
        self.updates: list[int] = []  # not read from H, where a coefficient may be exactly zero
        self.qr = UpdatedQR(s, m + 1, dtype) if s else None
        self._estimate = CondEstimate(self.qr, m + 1) if self.qr else None
        self._work = work
        # V and SV for the kernels, with one vector a row so that each is contiguous.
        self.rows = np.empty((m + 1, n), dtype)
        self.sketched_rows = np.empty((m + 1, s or 0), dtype)
        self._H = np.zeros((m + 1, m), dtype, order="F")

    @property
    def V(self) -> Array:
        return read_only(self.rows[: self.size].T)

    @property
    def H(self) -> Array:
        return read_only(self._H[: self.size, : self.steps])

    @property
    def has_lost_sketch(self) -> bool:
        return self.s is not None and self.qr is None

    @property
    def cond_estimate(self) -> float:
        """About cond(SV). A basis that never had a sketch is orthonormal."""
        if self.has_lost_sketch:
            return math.nan
        return self._estimate.value() if self._estimate else 1.0

    def share_estimate(self, j: int) -> float:
        """About the distance of V[:, j] from the span of the columns before it, over its norm."""
        if not self.qr:
            return math.nan if self.has_lost_sketch else 1.0
        column = self.qr.R[:, j]
        return column[j].real.item() / norm(column)

    def append(self, new: Projected) -> None:
        """Add the start vector, or the next vector with its column of H."""
        j = self.size
        if j:
            self.close(new)
            self._H[j, self.steps - 1] = new.divisor
        else:
            self.beta = new.divisor
        if self.qr:
            assert new.Sw is not None and new.split
            self.qr.append(*new.split, new.divisor)
            self.sketched_rows[j] = new.Sw / new.divisor
        self._work.divide(new.w, new.divisor, self.rows[j])
        self.size += 1

    def close(self, new: Projected) -> None:
        """Add a column of H alone, for a product that lies in the span of V."""
        column = self._H[: self.size, self.steps]
        column[new.I] = new.h
        if new.inside is not None:
            column += new.inside
        self.updates.append(len(new.I))
        self.steps += 1

    def forget_sketch(self) -> None:
        self.qr = None

    def hand_over(self) -> tuple[Array, Array]:
        """V and H for a caller who may write to them."""
        return self.rows[: self.size].T, self._H[: self.size, : self.steps]
