"""Whether a projected vector can join the basis. Every test is relative."""

import math

import numpy as np

from ssa_core._kernels.vectors import EPS, Array, combine, norm
from ssa_core._process.factorisation import Factorisation, Projected
from ssa_core._stop import Stop

# Also for a basis in single precision: a badly scaled A leaves far less than its rounding.
_ROUNDING = 32 * EPS
# A basis that merely grows ill-conditioned never loses this much in a single step.
_SUDDEN_DROP = 1e-10
# Beyond this, a vector inside the span says more about the basis than about A.
_TRUSTED_COND = 1e10
# No usable embedding shrinks a vector this much.
_LOST = 1e-6


def breakdown(new: Projected, F: Factorisation) -> Stop | None:
    """The reason why it cannot, if any. What the tests learn of the vector is noted in `new`."""
    if not (math.isfinite(new.length) and math.isfinite(new.remaining + new.sketched)):
        return Stop.NOT_FINITE
    is_whole_space = F.size == F.n
    if new.remaining <= _ROUNDING * new.length or (is_whole_space and not F.qr):
        return Stop.INVARIANT_SUBSPACE
    if new.Sw is None or not F.qr:
        return None
    new.split = F.qr.split(new.Sw)
    z, _, rho = new.split
    has_dropped = F.size and rho <= _SUDDEN_DROP * abs(F.qr.R[-1, -1]) * new.length
    if is_whole_space or has_dropped:
        stop = _examine_drop(new, F, F.qr.solve(z), rho)
        if stop:
            return stop
    return Stop.SKETCH_LOST_VECTOR if new.sketched <= _LOST * new.remaining else None


def _examine_drop(new: Projected, F: Factorisation, d: Array, rho: float) -> Stop | None:
    """Sw is SV d. Only the long vectors can tell whether w is V d."""
    outside = norm(new.w - combine(F.rows, d))
    terms = new.length + np.abs(new.h).sum() + np.abs(d).sum()
    rounding = _ROUNDING * terms
    is_inside = outside <= rounding and F.cond_estimate <= _TRUSTED_COND
    if is_inside or F.size == F.n:
        new.inside = d
        return Stop.INVARIANT_SUBSPACE
    return Stop.SKETCH_LOST_VECTOR if outside > rounding and rho <= _LOST * outside else None
