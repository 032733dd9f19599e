"""Why a run ended."""

import enum


class Stop(enum.Enum):
    """The reason that a process or solver ended. `message` explains it and names a remedy."""

    MAX_STEPS = "max-steps"
    CONVERGED = "converged"
    MAX_COND = "max-cond"
    INVARIANT_SUBSPACE = "invariant-subspace"
    SKETCH_LOST_VECTOR = "sketch-lost-vector"
    STAGNATED = "stagnated"
    NOT_FINITE = "not-finite"

    @property
    def message(self) -> str:
        return _MESSAGES[self]


_MESSAGES = {
    Stop.MAX_STEPS: "All the steps that were allowed have been taken.",
    Stop.CONVERGED: "The true residual met the tolerance.",
    Stop.MAX_COND: (
        "The estimated condition number of the basis passed its limit. "
        "A larger k, another method or a restart gets further."
    ),
    Stop.INVARIANT_SUBSPACE: (
        "The basis spans an invariant subspace, so the Krylov space cannot grow. "
        "If A is nonsingular, it holds the exact solution."
    ),
    Stop.SKETCH_LOST_VECTOR: (
        "The sketch mapped a nonzero vector of the Krylov space to almost zero. "
        "Try another seed, a larger s or a denser sketch: srht is denser than countsketch, and "
        "gaussian is the safest."
    ),
    Stop.STAGNATED: (
        "The true residual stopped falling. A preconditioner, longer cycles or a looser "
        "tolerance may help; the system may also have no solution."
    ),
    Stop.NOT_FINITE: (
        "A step produced NaN or infinity. Check the operator and its scale, "
        "or set a limit on the condition number."
    ),
}
