"""From a run's description to one method's results. Workers and Dask both call this."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, spilu

import ssa_core as ssa
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import Problem, load_vector
from ssa_explorer.runs.run import Run

NO_OWN_B = "This matrix comes without a right-hand side. Choose another start vector."
# With SciPy's defaults the fill limit is reached early, and even the Laplacian gains little.
ILU_OPTIONS = {"drop_tol": 1e-3, "permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.01}

Preconditioner: TypeAlias = sp.sparray | LinearOperator | None


def compute(
    run: Run,
    method: str,
    problem: Problem,
    M: Preconditioner,
    callback: Callable[[ssa.Progress], object] | None = None,
) -> ssa.Trace:
    b = start_vector(run, problem)
    try:
        return ssa.trace(problem.A, b, run.m, M=M, callback=callback, **run.arguments(method))
    except ValueError as error:  # the core words its refusals for users too
        raise ExplorerError(str(error)) from error


def start_vector(run: Run, problem: Problem) -> np.ndarray:
    n = problem.A.shape[0]
    match run.b:
        case "random":
            return ssa.random_vector(n, run.seed)
        case "ones":
            return np.ones(n)
        case "e1":
            return np.eye(1, n)[0]
        case "e1-perturbed":
            return np.eye(1, n)[0] + 1e-15
        case "own":
            if problem.b is None:
                raise ExplorerError(NO_OWN_B)
            return problem.b
    return load_vector(run.b)


def preconditioner(kind: str, A: sp.csr_array) -> Preconditioner:
    if kind == "jacobi":
        with np.errstate(all="ignore"):
            inverse = 1 / A.diagonal()
        if (zeros := np.flatnonzero(~np.isfinite(inverse))).size:
            raise ExplorerError(
                f"Jacobi divides by the diagonal, which is zero in {zeros.size:,} of the rows, "
                f"first in row {zeros[0] + 1:,}. Try ILU or no preconditioner."
            )
        return sp.diags_array(inverse, format="csr")
    if kind == "ilu":
        try:
            factors = spilu(A.tocsc(), **ILU_OPTIONS)
        except RuntimeError:
            factors = None
        if factors is None or not np.isfinite(factors.solve(np.ones(A.shape[0], A.dtype))).all():
            raise ExplorerError(
                "The incomplete LU factorisation failed, because a factor is singular. "
                "Try Jacobi or no preconditioner."
            )
        return LinearOperator(A.shape, factors.solve, dtype=A.dtype)
    return None
