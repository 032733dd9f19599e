"""The precisions in which a run can store its basis, and the limits that go with each."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PrecisionLimits:
    dtype: str
    size: float  # of a stored number, as a share of a double's
    noise: float  # a cond(V) past this, or a singular value below its inverse, means nothing
    bound: float  # the usual one on cond(V)
    converged: float  # below this, rounding may decide which method's residual is less


# Single's limits are about the same share of its digits as double's, like the core's own.
DOUBLE = PrecisionLimits(dtype="float64", size=1, noise=1e16, bound=1e12, converged=1e-11)
SINGLE = PrecisionLimits(dtype="float32", size=0.5, noise=1e7, bound=2e5, converged=1e-5)
PRECISIONS = {"double": DOUBLE, "single": SINGLE}
