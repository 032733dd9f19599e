"""Restarted sGMRES that tunes itself. This solver is not from the paper."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ssa_core import _arguments
from ssa_core._kernels.vectors import Array, norm
from ssa_core._process.methods import MethodName
from ssa_core._process.options import K
from ssa_core._stop import Stop
from ssa_core._tasks.cycle import Cycle
from ssa_core._tasks.iterate import Iterate
from ssa_core._tasks.plan import Plan
from ssa_core._tasks.restarts import Restarts

# Stagnation: this many cycles together leave more than this share.
_PATIENCE, _STAGNANT = 4, 0.99


@dataclass(frozen=True)
class SolveResult:
    """The best iterate found. `residual_norm` is its true ‖b − A x‖.

    `residual_estimates[j − 1]` is the sketched residual norm after j steps. `residual_norms`
    are true ones, taken at the start and after each cycle: after `residual_steps` steps.
    """

    x: Array
    converged: bool
    stop: Stop
    steps: int
    residual_norm: float
    residual_estimates: Array
    residual_norms: Array
    residual_steps: np.ndarray


def solve(
    A: Any,
    b: ArrayLike,
    x0: ArrayLike | None = None,
    *,
    rtol: float = 1e-8,
    atol: float = 0.0,
    maxiter: int | None = None,
    M: Any = None,
    callback: Callable[[float], object] | None = None,
    restart: int | None = None,
    max_memory: float = 2e9,
    method: MethodName | None = None,
    k: K = 3,
    sketch: str = "countsketch",
    seed: int = 0,
    basis_dtype: DTypeLike | None = None,
) -> SolveResult:
    """Solve A x = b until the true ‖b − A x‖ ≤ max(rtol ‖b‖, atol).

    maxiter: the most steps, each one product by A (10 N by default, at least 1,000).
        SciPy's `gmres` counts restart cycles instead.
    M: an approximate inverse of A, applied on the right: a matrix, a function, or factors such
        as `spilu(A)`. It need not be linear, or the same at each call.
    callback: called after each step with the estimated ‖b − A x‖ / ‖b‖.
    restart: the most steps in a cycle (by default 100 to 300, from N and the entries of A).
        A cycle ends sooner if its basis fails.
    max_memory: the bytes that vectors of length N may take. It shortens the cycles.
    method, k, sketch, seed: how the first cycle builds its basis; see `arnoldi`. Later cycles
        may change them, or turn to plain GMRES, so compare rules with `trace` instead.
    basis_dtype: np.float32 stores the basis in single precision. x and the tolerance stay double.
    """
    M = None if M is None else _arguments.declared(M, "M", b)
    A, b = _arguments.linear_system(A, b, M=M, x0=x0)
    M = _arguments.preconditioner(M, A)
    x = np.zeros_like(b) if x0 is None else _arguments.vector(x0, "x0", A)
    b_norm = norm(b)
    target = _arguments.tolerance(rtol, atol, b_norm)
    maxiter = max(10 * A.n, 1000) if maxiter is None else _arguments.count(maxiter, "maxiter", 0)
    plan = Plan(A.after(M), restart, max_memory, method, k, sketch, seed, basis_dtype)
    estimates: list[float] = []

    def record(cycle: Cycle) -> None:
        estimates.append(cycle.expected_residual)
        if callback:
            callback(estimates[-1] / b_norm)

    iterate = Iterate(A, b, x, target)
    run = Restarts(A, M, iterate, plan, record)
    while not run.stop and len(estimates) < maxiter and not _is_creeping(run):
        run.run_cycle(maxiter - len(estimates))
    stop = run.stop or (Stop.STAGNATED if len(estimates) < maxiter else Stop.MAX_STEPS)
    return SolveResult(
        iterate.best.x,
        stop is Stop.CONVERGED,
        stop,
        len(estimates),
        iterate.best.norm,
        np.array(estimates),
        np.array(run.norms),
        np.array(run.steps),
    )


def _is_creeping(run: Restarts) -> bool:
    norms = run.norms
    is_slow = len(norms) > _PATIENCE and norms[-1] > _STAGNANT * norms[-1 - _PATIENCE]
    return is_slow and run.is_last_resort
