"""The precisions in which a run can store its basis, and the limits that go with each."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PrecisionLimits:
    dtype: str
    size: float  # of a stored number, as a share of a double's
    noise: float  # a cond(V) past this, or a singular value below its inverse, means nothing
    bound: float  # the usual one on cond(V)
    rounding_level: float  # a method whose residual is below this has finished
    growing: float  # a new share above this means that the space still grows,
    spent: float  # and one below this that it has stopped


# Single's limits are about the same share of its digits as double's, like the core's own.
DOUBLE = PrecisionLimits(
    dtype="float64", size=1, noise=1e16, bound=1e12, rounding_level=1e-13, growing=1e-7, spent=1e-11
)
SINGLE = PrecisionLimits(
    dtype="float32", size=0.5, noise=1e7, bound=2e5, rounding_level=1e-6, growing=1e-3, spent=1e-5
)
PRECISIONS = {"double": DOUBLE, "single": SINGLE}
