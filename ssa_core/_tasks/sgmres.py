"""Sketched GMRES (Nakatsukasa and Tropp) on a sketch-and-select basis: a single cycle."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ssa_core import _arguments
from ssa_core._arguments import Operator
from ssa_core._kernels.vectors import Array, norm
from ssa_core._process.methods import MethodName
from ssa_core._process.options import K, Options
from ssa_core._process.process import Process
from ssa_core._stop import Stop
from ssa_core._tasks.block import BlockCycle
from ssa_core._tasks.cycle import ResidualCheck, cycle_of


@dataclass(frozen=True)
class SgmresResult:
    """`residual_norm` is the true ‖b − A x‖. `residual_estimates[j − 1]` is the sketched one
    after j steps. With p right-hand sides x is N × p, and both have a value for each of them.
    """

    x: Array
    converged: bool
    stop: Stop
    steps: int
    residual_norm: Any
    residual_estimates: Array
    note: str


def sgmres(
    A: Any,
    b: ArrayLike,
    m: int,
    *,
    method: MethodName | None = None,
    k: K = 5,
    sketch: Any = "srht",
    s: int | None = None,
    seed: int = 0,
    rtol: float = 1e-8,
    max_cond: float = 1e15,
    recurrence: bool = False,
    basis_dtype: DTypeLike | None = None,
) -> SgmresResult:
    """Minimise ‖S(b − A x)‖ over a Krylov space of at most m dimensions, as in the paper.

    It ends when the true residual is at most `rtol` ‖b‖, or when the basis does; the other
    arguments are those of `arnoldi`. So `max_cond` ends it at the step j whose new vector, the
    (j + 1)th, takes cond(SV) past the limit; x comes from the j vectors before that one.

    b may be N × p. One basis then serves all columns, and each must meet the tolerance.

    With method="full" it is plain GMRES and uses no sketch. To solve a system without
    choosing any of this, call `solve`.
    """
    A, b = _arguments.block_system(A, b, sketch)
    rtol = _arguments.at_least(rtol, "rtol", 0)
    options = Options.checked(method, k, sketch, s, seed, max_cond, recurrence, basis_dtype)
    if b.ndim == 2:
        return _block(A, b, m, options, rtol)
    if not b.any():
        return SgmresResult(b, True, Stop.CONVERGED, 0, 0.0, np.empty(0), "")
    process = Process(A, b, m, options)
    cycle, check = cycle_of(process), ResidualCheck(rtol * norm(b))
    estimates = []
    while True:
        if cycle.step():
            estimates.append(cycle.estimate)
        if cycle.stop or check.is_due(cycle.estimate):
            x = cycle.correction()
            residual = norm(b - A.apply(x))
            converged = check.passes(cycle.estimate, residual)
            if stop := Stop.CONVERGED if converged else cycle.stop:
                history = np.array(estimates)
                return SgmresResult(
                    x, converged, stop, cycle.steps, residual, history, _note(process, converged)
                )


def _note(process: Process, converged: bool) -> str:
    limit = " One cycle in single precision gains about seven digits at most; solve gets further."
    return (process.note + limit * (process.F.is_rounded and not converged)).strip()


def _block(A: Operator, B: Array, m: int, options: Options, rtol: float) -> SgmresResult:
    """B has a right-hand side in each row."""
    if not B.any():
        zeros = np.zeros(len(B))
        return SgmresResult(B.T, True, Stop.CONVERGED, 0, zeros, np.empty((0, len(B))), "")
    process = Process(A, B, m, options)
    cycle, check = BlockCycle(process), ResidualCheck(rtol)
    lengths, estimates = np.array([norm(b) or 1.0 for b in B]), []
    while True:
        if cycle.step():
            estimates.append(cycle.estimates)
        worst = max(cycle.estimates / lengths)
        if cycle.stop or check.is_due(worst):
            X = cycle.solutions()
            residuals = np.array([norm(b - A.apply(x)) for b, x in zip(B, X, strict=True)])
            converged = check.passes(worst, np.max(residuals / lengths))
            if stop := Stop.CONVERGED if converged else cycle.stop:
                history = np.reshape(estimates, (-1, len(B)))
                return SgmresResult(
                    X.T, converged, stop, cycle.steps, residuals, history, _note(process, converged)
                )
