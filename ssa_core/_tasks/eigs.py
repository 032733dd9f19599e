"""Eigenpairs by sketched Rayleigh–Ritz with Krylov–Schur restarts. This is not from the paper."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssa_core import _arguments
from ssa_core._kernels.vectors import Array
from ssa_core._process.options import BasisOptions
from ssa_core._sketches import cycle_and_rows, random_vector
from ssa_core._stop import Stop
from ssa_core._tasks.krylov_schur import KrylovSchur, Pairs
from ssa_core._tasks.ritz import WantedValues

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
    sketch: Any = "countsketch",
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
        `nev` here, so it is refused without `nev`. A sketch of your own limits the basis to a
        quarter as many vectors as it has rows.
    """
    if nev is None and k is not None:
        raise ValueError(
            f"For {k} eigenvalues, pass nev={k}. Here k is the number of vectors that a step "
            "projects against; to set that, give nev too."
        )
    nev = 6 if nev is None else _arguments.count(nev, "nev")
    k = 5 if k is None else _arguments.count(k, "k")
    seed = _arguments.count(seed, "seed", 0)
    n = _size(A, v0)
    if n > nev:  # refuse what cannot fit before any vector is made
        _basis_size(n, 16 if np.iscomplexobj(A) else 8, nev, restart, max_memory)
    A, start = _arguments.linear_system(A, random_vector(n, seed), sketch)
    if v0 is not None:
        start = _arguments.vector(v0, "v0", replace(A, dtype=np.dtype(complex)))
        # A real A stays a real problem. The sum holds the same pairs of eigenvectors.
        start = start if A.dtype.kind == "c" else start.real + math.pi * start.imag
    if not start.any():
        raise ValueError("v0 is zero, so it spans no Krylov space; pass a nonzero vector.")
    wanted = WantedValues(A, nev, which)
    rtol, atol = _arguments.at_least(rtol, "rtol", 0), _arguments.at_least(atol, "atol", 0)
    maxiter = _arguments.count(maxiter, "maxiter")
    m = _basis_size(A.n, A.dtype.itemsize, nev, restart, max_memory)
    if m == A.n:
        options = BasisOptions.checked("full", k, sketch, seed=seed)
    else:
        m, rows = cycle_and_rows(sketch, A.n, m, least=nev + 3, rows_a_vector=4)
        options = BasisOptions.checked("pinv", k, sketch, rows, seed)
    run = KrylovSchur(A, wanted, rtol, atol, m, options)
    stop, pairs = run.iterate(start, maxiter)
    return EigsResult(
        pairs.values.astype(complex),
        pairs.rows.T.astype(complex),
        stop is Stop.CONVERGED,
        stop,
        run.products,
        pairs.residual_norms,
        _explain(stop, pairs, which),
    )


def _size(A: Any, v0: ArrayLike | None) -> int:
    if hasattr(A, "shape") or not callable(A):
        shape = np.shape(A)
        return max(shape[0], 1) if shape else 1  # a bad shape is refused later
    if v0 is None:
        raise ValueError("A is a function without a shape, so pass v0 to give its size.")
    return np.size(v0)


def _basis_size(n: int, itemsize: int, nev: int, restart: int | None, max_memory: float) -> int:
    least = min(nev + 3, n)
    if restart is None:
        m = n if n <= _SMALL else max(100, 3 * nev + 20)
    else:
        m = _arguments.count(restart, "restart", least)
    # A step needs a row, and at a restart at most another for what is kept.
    vector = n * itemsize
    others = (_OTHER_VECTORS + 6 * nev) * vector
    return int(min(m, _arguments.steps_within(max_memory, n, others, 2 * vector, least), n))


def _explain(stop: Stop, pairs: Pairs, which: str) -> str:
    if stop is Stop.STAGNATED:
        return (
            f"Rounding keeps a residual at {pairs.residual_norms.max():.0e}. Raise rtol, or give "
            "atol if an eigenvalue is tiny beside the norm of A."
        )
    if stop is Stop.MAX_STEPS:
        note = "Not every wanted pair has converged. Raise maxiter or restart."
        if which in ("SM", "SI"):
            note += " Values inside the spectrum need an inverse of A − σ I."
        return note
    return "" if stop is Stop.CONVERGED else stop.message
