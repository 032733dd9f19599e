"""Three bases of one Krylov space, and the solutions that floating point gets out of each."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.linalg import solve_triangular

import ssa_core as ssa
from ssa_explorer.learn.example import Array, Example

PLAIN = "plain"
STEPS = 100


@dataclass(frozen=True)
class Basis:
    """Entry j − 1 belongs to the first j vectors. `residual` is the true one, over ‖b‖."""

    cond: Array
    residual: Array


def bases(example: Example) -> dict[str, Basis]:
    """b, Ab, A²b, … scaled to unit norm, beside truncated and full Arnoldi. None is sketched."""
    A, b, _ = example.problem()
    powers = [b / np.linalg.norm(b)]
    while len(powers) < example.m:
        w = A @ powers[-1]
        powers.append(w / np.linalg.norm(w))
    found = {PLAIN: np.column_stack(powers)}
    for method in ("truncated", "full"):
        found[method] = ssa.arnoldi(A, b, example.m, method=method, k=example.k).V[:, : example.m]
    return {name: Basis(ssa.condition_numbers(V), _residuals(A, b, V)) for name, V in found.items()}


def _residuals(A: sp.csr_array, b: Array, V: Array) -> Array:
    """Least squares by QR. No rank is cut, so that only rounding limits the result."""
    Q, R = np.linalg.qr(A @ V)
    # Column j of the right-hand side keeps j entries, and so gives the fit by j vectors.
    Y = solve_triangular(R, np.triu(np.tile((Q.conj().T @ b)[:, None], len(R))))
    return np.linalg.norm(b[:, None] - A @ (V @ Y), axis=0) / np.linalg.norm(b)
