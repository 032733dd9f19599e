"""`ssa.funm` against SciPy and full Arnoldi, to a relative error of 1e-8.

`python -m benchmarks.functions FOLDER` checks instead that it reports no false convergence, on
the problems below and on every matrix of the folder with N ≥ 1,000.
"""

import statistics
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp
import scipy.sparse.linalg as sla
from threadpoolctl import threadpool_limits

import ssa_core as ssa
from benchmarks.common import Row, best_seconds, large_matrices, matrix_named

RTOL = 1e-8
PROBLEMS = (
    ("gallery/convdiff2d:150", "exp", -100),
    ("gallery/convdiff3d:30", "exp", -30),
    ("Wang/wang4", "exp", -1e4),
    ("Bai/af23560", "exp", 0.5),
    ("Bai/cryg10000", "exp", 0.1),
    ("Averous/epb1", "phi1", -2000),
    ("FEMLAB/poisson3Da", "invsqrt", 1),
    ("gallery/convdiff3d:30", "invsqrt", 1),
    ("gallery/convdiff3d:30", "sqrt", 1),
    ("FEMLAB/poisson3Da", "log", 1),
)
HARD = (("Wang/wang4", "invsqrt", 1), ("gallery/convdiff2d:100", "sqrt", 1))
DENSE: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "exp": la.expm,
    "phi1": lambda X: la.solve(X, la.expm(X) - np.eye(len(X))),
    "invsqrt": lambda X: la.inv(la.sqrtm(X)),
    "sqrt": la.sqrtm,
    "log": la.logm,
}


def error(x: np.ndarray, exact: np.ndarray) -> float:
    return float(la.norm(x - exact, check_finite=False) / la.norm(exact, check_finite=False))


def reference(A: Any, b: np.ndarray, f: str, t: float) -> np.ndarray | None:
    """f(tA)b without `funm`: by SciPy's Taylor series, or dense functions of full Arnoldi's H."""
    if f == "exp":
        return sla.expm_multiply(t * A, b)
    if f == "phi1":
        bordered = sp.block_array([[t * A, b[:, None]], [None, sp.csr_array((1, 1))]]).tocsr()
        return sla.expm_multiply(bordered, np.append(0 * b, 1))[:-1]
    process, x = ssa.ArnoldiProcess(A, b, 1200, method="full"), None
    while not process.stop:
        for _ in range(max(process.steps // 3, 100)):
            process.step()
        j, earlier = process.steps, x
        x = la.norm(b) * (process.V[:, :j] @ DENSE[f](t * process.H[:j])[:, 0])
        if j == len(b) or (earlier is not None and error(earlier, x) < RTOL / 10):
            return x
    return None


def _with_hindsight(run: Callable, exact: np.ndarray, guess: int) -> Callable[[], object]:
    """SciPy's restarted Arnoldi, ended at the first cycle that is accurate enough."""
    is_enough = cache(lambda cycles: error(run(max_restarts=cycles), exact) <= RTOL)
    cycles = next(filter(is_enough, range(guess, 4 * guess)))
    while cycles > 1 and is_enough(cycles - 1):
        cycles -= 1
    return partial(run, max_restarts=cycles)


def measure(folder: Path | None) -> Iterator[Row]:
    taylor, krylov, short = [], [], []
    for name, f, t in PROBLEMS:
        label, A = matrix_named(name, folder)
        what, b = f"{label}, {f}", ssa.random_vector(A.shape[0])
        ours, exact = partial(ssa.funm, A, b, f, t, rtol=RTOL), reference(A, b, f, t)
        result = ours()
        assert exact is not None and result.converged and error(result.x, exact) <= RTOL
        full = ours(method="full", restart=1000).steps
        yield Row(f"{what}: {result.steps} products ÷ full Arnoldi's", result.steps / full, 1.25)
        peers: list[Callable[[], object]] = [partial(ours, method="full", restart=30)]
        theirs = partial(sla.funm_multiply_krylov, DENSE[f], A, b, t=t, rtol=1e-300)
        for m in (20, 50):
            run = partial(theirs, restart_every_m=m)
            peers.append(_with_hindsight(run, exact, result.steps // m + 1))
        if f == "exp":
            peers.append(partial(sla.expm_multiply, t * A, b))
        own, *seconds = best_seconds(ours, *peers, rounds=2)
        short.append(seconds[0] / own)
        krylov.append(min(seconds[1:3]) / own)
        yield Row(f"{what}: SciPy's best `funm_multiply_krylov` ÷ `funm`", krylov[-1])
        if f == "exp":
            taylor.append(seconds[3] / own)
            yield Row(f"{what}: `expm_multiply` ÷ `funm`", taylor[-1])
    mean = statistics.geometric_mean
    yield Row("`expm_multiply` ÷ `funm`, geometric mean of five", mean(taylor), at_least=3.5)
    yield Row("`funm_multiply_krylov` ÷ `funm`, geometric mean of ten", mean(krylov), at_least=1)
    yield Row("Full Arnoldi restarted at 30 ÷ `funm`, exp, geometric mean", mean(short[:5]))
    yield Row("The same for the other functions", mean(short[5:]))


class Case(NamedTuple):
    name: str
    A: Any
    f: str
    t: float
    maxiter: int | None = None


def cases(folder: Path) -> Iterator[Case]:
    for name, f, t in PROBLEMS + HARD:
        short, A = matrix_named(name, folder)
        yield Case(short, A, f, t)
    for name, A in large_matrices(folder):
        t = (1 if A.trace().real > 0 else -1) / sla.norm(A, 1)
        for f in ("exp", "phi1"):
            yield Case(name, A, f, -200 * t)
        yield Case(f"{name}, as it is", A, "invsqrt", t, maxiter=600)
        # Many are indefinite or nearly singular. The shift puts the spectrum within 1 of 1.01.
        shifted = sp.csr_array(1.01 * sp.eye_array(A.shape[0]) - t * A)
        for f in ("invsqrt", "sqrt", "log"):
            yield Case(f"{name}, shifted", shifted, f, 1)


def check_convergence(folder: Path) -> int:
    print("| matrix | f | products | stop | estimate | error |\n" + "| --- " * 6 + "|")
    false = 0
    for name, A, f, t, maxiter in cases(folder):
        b = ssa.random_vector(A.shape[0])
        result = ssa.funm(A, b, f, t, rtol=RTOL, maxiter=maxiter)
        if not result.converged:
            true = result.note
        elif (exact := reference(A, b, f, t)) is None:
            true = "no reference"
        else:
            true = f"{error(result.x, exact):.0e}"
            if not error(result.x, exact) <= RTOL:  # NaN counts too
                false += 1
        cells = name, f, result.steps, result.stop.value, f"{result.error_estimate:.0e}", true
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print(f"False convergence: {false}")
    return false


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(check_convergence(Path(sys.argv[1])) > 0)
