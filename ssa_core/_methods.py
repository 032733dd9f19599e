"""The registry of methods. A new selection rule is one function and one entry here."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from ssa_core import _paper_rules as paper
from ssa_core._lookahead import lookahead
from ssa_core._selection import Rule


@dataclass(frozen=True)
class Method:
    """An entry of METHODS."""

    description: str
    _select: Rule | None = None  # None projects on the long vectors, without a sketch
    from_paper: bool = True
    supports_auto: bool = False
    _needs_history: bool = False  # whether the rule reads H


METHODS: Mapping[str, Method] = MappingProxyType(
    {
        "full": Method("Projects against every vector, twice. The reference, and plain GMRES."),
        "truncated": Method("Projects against the last k vectors."),
        "sketched-truncated": Method(
            "The last k vectors, with inner products taken between their sketches.",
            paper.sketched_truncated,
        ),
        "pinv": Method(
            "Keeps the k largest coefficients of the sketched least-squares fit.", paper.pinv
        ),
        "pinv2": Method("Selects as pinv does, then fits again on those k vectors.", paper.pinv2),
        "corr": Method("Keeps the k largest sketched inner products.", paper.corr),
        "corr-pinv": Method("Selects as corr does, then fits on those k vectors.", paper.corr_pinv),
        "omp": Method(
            "Orthogonal matching pursuit: k times, adds the vector closest to the residual.",
            paper.omp,
        ),
        "sp": Method("One round of subspace pursuit, starting from corr's choice.", paper.sp),
        "greedy": Method(
            "k times, adds the vector that lowers the least-squares residual most.", paper.greedy
        ),
        "lookahead": Method(
            "Selects to keep the condition number low, in this step and the next three.",
            lookahead,
            from_paper=False,
            supports_auto=True,
            _needs_history=True,
        ),
    }
)
