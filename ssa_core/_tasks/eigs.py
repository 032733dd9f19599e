"""Eigenpairs by sketched Rayleigh–Ritz with Krylov–Schur restarts. This is not from the paper."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssa_core import _arguments
from ssa_core._kernels.vectors import Array
from ssa_core._sketches import random_vector
from ssa_core._stop import Stop
from ssa_core._tasks.krylov_schur import KrylovSchur, Pairs
from ssa_core._tasks.ritz import Wanted

_OTHER_VECTORS = 10  # held beside the basis, the kept vectors and the Ritz vectors
_SMALL = 200  # up to this N the basis is the whole space


@dataclass(frozen=True)
class EigsResult:
    """Complex `values`, the most wanted first, with unit `vectors` as columns.

    `residual_norms` are the true ‖A x − θ x‖, and `steps` counts the products by A. Unless it
    has converged, a value with a large residual may be far from every eigenvalue, there may be
    too few of them, and `note` says what to try.
    """

    values: Array
    vectors: Array
    converged: bool
    stop: Stop
    steps: int
    residual_norms: Array
    note: str


def eigs(
    A: Any,
    nev: int | None = None,
    which: str = "LM",
    *,
    rtol: float = 1e-8,
    atol: float = 0.0,
    v0: ArrayLike | None = None,
    maxiter: int = 10_000,
    restart: int | None = None,
    max_memory: float = 2e9,
    k: int | None = None,
    sketch: str = "countsketch",
    seed: int = 0,
) -> EigsResult:
    """Find `nev` eigenpairs (6), each with a true ‖A x − θ x‖ ≤ max(rtol |θ|, atol).

    A real A gives one more where that keeps a conjugate pair whole. As with any Krylov method,
    a copy of a multiple eigenvalue, or one that converges slowly, may be passed over.

    which: the largest or smallest modulus ("LM", "SM"), real part ("LR", "SR") or imaginary part
        ("LI", "SI"). For a real A the last two mean its absolute value, as in SciPy.
    atol: needed for an eigenvalue at zero.
    v0: the start vector, random by default. A plain function A needs it, for its length.
    maxiter: the most steps. Checking the residuals takes a few products more.
    restart: the most vectors in the basis, which SciPy calls ncv.
    max_memory: the bytes that vectors of length N may take. It shortens the cycles.
    k, sketch, seed: how the basis is built; see `arnoldi`. This k (5) is not SciPy's, which is
        `nev` here, so it is refused without `nev`.
    """
    if nev is None and k is not None:
        raise ValueError(
            f"For {k} eigenvalues, pass nev={k}. Here k is the number of vectors that a step "
            "projects against; to set that, give nev too."
        )
    nev, k = 6 if nev is None else nev, 5 if k is None else k
    seed = _arguments.count(seed, "seed", 0)
    A, start = _arguments.linear_system(A, random_vector(_size(A, v0), seed))
    if v0 is not None:
        start = _arguments.vector(v0, "v0", replace(A, dtype=np.dtype(complex)))
        # A real A stays a real problem. The sum holds the same pairs of eigenvectors.
        start = start if A.dtype.kind == "c" else start.real + math.pi * start.imag
    if not start.any():
        raise ValueError("v0 is zero, so it spans no Krylov space; pass a nonzero vector.")
    wanted = Wanted(A, nev, which)
    rtol, atol = _arguments.at_least(rtol, "rtol", 0), _arguments.at_least(atol, "atol", 0)
    maxiter = _arguments.count(maxiter, "maxiter")
    m = _basis_size(A, wanted.nev, restart, max_memory)
    run = KrylovSchur(A, wanted, rtol, atol, m, _arguments.count(k, "k"), sketch, seed)
    stop, pairs = run.iterate(start, maxiter)
    return EigsResult(
        pairs.values.astype(complex), pairs.rows.T.astype(complex), stop is Stop.CONVERGED, stop,
        run.products, pairs.residual_norms, _explain(stop, pairs, which),
    )  # fmt: skip


def _size(A: Any, v0: ArrayLike | None) -> int:
    if hasattr(A, "shape") or not callable(A):
        return max((*np.shape(A), 1)[0], 1)  # a bad shape is refused later
    if v0 is None:
        raise ValueError("A is a function without a shape, so pass v0 to give its size.")
    return np.size(v0)


def _basis_size(A: _arguments.Operator, nev: int, restart: int | None, max_memory: float) -> int:
    least = min(nev + 3, A.n)
    if restart is None:
        m = A.n if A.n <= _SMALL else max(100, 3 * nev + 20)
    else:
        m = _arguments.count(restart, "restart", least)
    # A step needs a row, and at a restart at most another for what is kept.
    vector, others = A.n * A.dtype.itemsize, _OTHER_VECTORS + 6 * nev
    fitting = (_arguments.at_least(max_memory, "max_memory", 0) / vector - others) / 2
    if fitting < least:
        needed = math.ceil((2 * least + others) * vector)
        raise ValueError(f"max_memory must be at least {needed} bytes for N = {A.n}.")
    return int(min(m, fitting, A.n))


def _explain(stop: Stop, pairs: Pairs, which: str) -> str:
    if stop is Stop.STAGNATED:
        return (
            f"Rounding keeps a residual at {pairs.residual_norms.max():.0e}. Raise rtol, or give "
            "atol if an eigenvalue is tiny beside the norm of A."
        )
    if stop is Stop.MAX_STEPS:
        inside = " Values inside the spectrum need an inverse of A − σ I." * (which in ("SM", "SI"))
        return f"Not every wanted pair has converged. Raise maxiter or restart.{inside}"
    return "" if stop is Stop.CONVERGED else stop.message
