"""`ssa.solve` against other solvers, to a true relative residual of 1e-8.

`python -m benchmarks.solver FOLDER` checks instead that it converges wherever SciPy's GMRES does.
"""

import statistics
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, bicgstab, gmres, spilu
from threadpoolctl import threadpool_limits

import ssa_core as ssa
from benchmarks.common import LARGE, Row, best_seconds
from ssa_explorer import ExplorerError, load_matrix
from ssa_explorer.runs.inputs import preconditioner

RTOL = 1e-8
NAMES = (LARGE, "Wang/wang4", "Averous/epb1", "FEMLAB/poisson3Da")


def _converged(A: Any, b: np.ndarray, x: np.ndarray) -> bool:
    return bool(np.linalg.norm(b - A @ x) <= RTOL * np.linalg.norm(b))


def _checked(A: Any, b: np.ndarray, solver: Callable[[], np.ndarray]) -> None:
    assert _converged(A, b, solver()), "a time means nothing without the solution"


def _solvers(A: Any, b: np.ndarray) -> dict[str, Callable[[], np.ndarray]]:
    from pyamg import krylov

    def scipy_gmres(restart: int) -> np.ndarray:
        return gmres(A, b, rtol=RTOL, restart=restart)[0]

    return {
        "solve": lambda: ssa.solve(A, b, rtol=RTOL).x,
        **{f"gmres({restart})": partial(scipy_gmres, restart) for restart in (20, 50, 300)},
        "pyamg": lambda: krylov.gmres(A, b, tol=RTOL, restart=300, maxiter=20, orthog="mgs")[0],
        # Its recursive residual drifts, so it has to aim a little lower.
        "bicgstab": lambda: bicgstab(A, b, rtol=0.9 * RTOL)[0],
    }


def measure(folder: Path | None) -> Iterator[Row]:
    times = []
    for name in NAMES:
        short = "Large" if name == LARGE else name.split("/")[1]
        A = load_matrix(next(folder.glob(f"{short}.*"), name) if folder else name).A
        b = ssa.random_vector(A.shape[0])
        solvers = _solvers(A, b)
        seconds = best_seconds(*(partial(_checked, A, b, one) for one in solvers.values()))
        ratios = {solver: time / seconds[0] for solver, time in zip(solvers, seconds, strict=True)}
        times.append(ratios)
        best = min((solver for solver in ratios if "gmres" in solver), key=ratios.__getitem__)
        yield Row(f"{short}: SciPy's best, {best} ÷ `solve`", ratios[best], at_least=1)
        yield Row(f"{short}: SciPy's bicgstab ÷ `solve`", ratios["bicgstab"])
    for solver, owner, target in (("gmres(300)", "SciPy", 4), ("pyamg", "PyAMG", 3)):
        mean = statistics.geometric_mean(ratios[solver] for ratios in times)
        yield Row(
            f"{owner}'s gmres(300) ÷ `solve`, geometric mean of the four", mean, at_least=target
        )


def compare_convergence(folder: Path) -> None:
    print(
        "| matrix | preconditioner | SciPy's steps | solve's steps |\n| --- | --- | ---: | ---: |"
    )
    for path in sorted(folder.iterdir()):
        for kind in ("none", "ilu", "SciPy's default ilu"):
            try:
                A = load_matrix(path).A
                M = preconditioner(kind, A)
                if kind.startswith("SciPy"):
                    M = LinearOperator(A.shape, spilu(A.tocsc()).solve, dtype=A.dtype)
            except (ExplorerError, RuntimeError):
                continue
            b, steps = ssa.random_vector(A.shape[0]), list[float]()
            with np.errstate(all="ignore"):
                x, _ = gmres(
                    A, b, rtol=RTOL, restart=300, maxiter=3000, M=M,
                    callback=steps.append, callback_type="legacy",
                )  # fmt: skip
            if _converged(A, b, x):
                result = ssa.solve(A, b, rtol=RTOL, M=M)
                ours = (
                    result.steps if _converged(A, b, result.x) else f"missed: {result.stop.value}"
                )
                print(f"| {path.name.split('.')[0]} | {kind} | {len(steps)} | {ours} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        compare_convergence(Path(sys.argv[1]))
