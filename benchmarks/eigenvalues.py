"""`ssa.eigs` against ARPACK, for six pairs with true relative residuals of 1e-8.

`python -m benchmarks.eigenvalues FOLDER` counts instead the matrices with N ≥ 1,000 on which each
finds the six of largest modulus.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import orth
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs
from threadpoolctl import threadpool_limits

import ssa_core as ssa
from benchmarks.common import Row, best_seconds, large_matrices, matrix_named

RTOL, NEV = 1e-8, 6
PROBLEMS = (  # with the least speed-up over ARPACK with a search for copies
    ("gallery/convdiff2d:100", "SR", 1.5),
    ("gallery/convdiff3d:30", "SR", 1.5),
    ("FEMLAB/poisson3Da", "SR", 0.5),
    ("SNAP/p2p-Gnutella30", "LM", 0.5),
    ("Wang/wang4", "LM", 0.5),
    ("Bai/af23560", "LM", 0.5),
    ("Bai/pde2961", "SR", 0.5),
)


def is_solved(A: Any, values: np.ndarray, X: np.ndarray) -> bool:
    residuals = np.linalg.norm(A @ X - X * values, axis=0)
    return len(values) >= NEV and all(residuals <= RTOL * np.linalg.norm(X * values, axis=0))


def arpack(A: Any, which: str, ncv: int, restarts: int) -> tuple[np.ndarray, np.ndarray]:
    v0 = ssa.random_vector(A.shape[0])
    try:
        return eigs(A, NEV, which=which, v0=v0, ncv=ncv, tol=RTOL, maxiter=restarts)
    except ArpackError:
        return np.empty(0), np.empty((A.shape[0], 0))


def checked_arpack(A: Any, which: str, ncv: int, restarts: int) -> tuple[np.ndarray, np.ndarray]:
    """With a search for a missed copy, as ours has: one more value, roughly, from a new start."""
    values, X = arpack(A, which, ncv, restarts)
    if not len(values):
        return values, X
    Q = orth(np.hstack([X.real, X.imag]))
    unwanted = 0 if which == "LM" else 100 * np.abs(values).max()

    def deflated(x: np.ndarray) -> np.ndarray:
        y = A @ x
        return y - Q @ (Q.T @ (y - unwanted * x))

    v0 = ssa.random_vector(A.shape[0], 1)
    B = LinearOperator(A.shape, deflated, dtype=float)
    eigs(B, 1, which=which, v0=v0, ncv=ncv, tol=1e-3, maxiter=restarts)
    return values, X


def counted_arpack(
    A: Any, which: str, ncv: int, most: int, solver: Callable = arpack
) -> tuple[np.ndarray, int]:
    """Its values, or none if they fail the test, and its products, of which it may take `most`."""
    products = 0

    def multiply(x: np.ndarray) -> np.ndarray:
        nonlocal products
        products += 1
        if products > most:
            raise TimeoutError
        return A @ x

    try:
        values, X = solver(LinearOperator(A.shape, multiply, dtype=A.dtype), which, ncv, most)
    except TimeoutError:
        return np.empty(0), most
    if not is_solved(A, values, X):
        return np.empty(0), products
    return values, products


def measure(folder: Path | None) -> Iterator[Row]:
    for name, which, target in PROBLEMS:
        short, A = matrix_named(name, folder)
        ours = partial(ssa.eigs, A, NEV, which, rtol=RTOL)
        result = ours()
        assert result.converged and is_solved(A, result.values, result.vectors)
        runs = {ncv: counted_arpack(A, which, ncv, 10_000) for ncv in (20, 30, 40, 60)}
        solved = [ncv for ncv, (values, _) in runs.items() if len(values)]
        peers = (partial(arpack, A, which, ncv, 10_000) for ncv in solved)
        best = solved[np.argmin(best_seconds(*peers, rounds=1))]
        plain, checked = (partial(run, A, which, best, 10_000) for run in (arpack, checked_arpack))
        own, once, twice = best_seconds(ours, plain, checked, rounds=2)
        products = counted_arpack(A, which, best, 30_000, checked_arpack)[1]
        what = f"{short}, {which}: ARPACK's best (ncv = {best}, {runs[best][1]} products)"
        yield Row(f"{what} ÷ `eigs` ({result.steps})", once / own)
        yield Row(f"The same with a search for copies ({products})", twice / own, at_least=target)


def compare_convergence(folder: Path) -> bool:
    """ARPACK may take 10,000 products. It has its default ncv, and 60 where that fails."""
    print("| matrix | eigs | ARPACK | largest gap between moduli |\n" + "| --- " * 4 + "|")
    ours = default = theirs = false = 0
    for name, A in large_matrices(folder):
        result = ssa.eigs(A, NEV, rtol=RTOL)
        values, products = counted_arpack(A, "LM", 20, 10_000)
        if len(values):
            default += 1
        else:
            values, products = counted_arpack(A, "LM", 60, 10_000)
        if len(values):
            theirs += 1
        if result.converged:
            ours += 1
            if not is_solved(A, result.values, result.vectors):
                false += 1
        gap = ""
        if result.converged and len(values):
            ratios = np.abs(result.values[:NEV]) / np.sort(np.abs(values))[::-1][:NEV] - 1
            gap = f"{ratios[np.argmax(np.abs(ratios))]:+.0e}"
        own = result.steps if result.converged else result.stop.value
        print(f"| {name} | {own} | {products if len(values) else 'missed'} | {gap} |", flush=True)
    print(f"Solved: eigs {ours}, ARPACK {theirs} ({default} by default). False: {false}")
    return ours >= theirs and not false


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(not compare_convergence(Path(sys.argv[1])))
