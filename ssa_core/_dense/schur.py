"""A Schur form with chosen eigenvalues in front. A real matrix keeps its 2 × 2 blocks."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import get_lapack_funcs

from ssa_core._kernels.vectors import Array, Indices


class SchurFailure(Exception):
    """LAPACK cannot find the eigenvalues, or cannot separate them."""


def partial_schur(G: Array, choose: Callable[[Array], Indices]) -> tuple[Array, Array]:
    """T and orthonormal Z with G Z = Z T, for the eigenvalues at the places `choose` gives."""
    if not np.isfinite(G).all():
        raise SchurFailure
    gees, trsen = get_lapack_funcs(("gees", "trsen"), (G,))
    T, _, *parts, Z, _, failure = gees(lambda *_: False, G, lwork=64 * len(G))
    if failure:
        raise SchurFailure
    is_chosen = np.zeros(len(G), np.int32)
    is_chosen[choose(parts[0] + 1j * parts[1] if len(parts) == 2 else parts[0])] = 1
    T, Z, *_, count, _, _, failure = trsen(is_chosen, T, Z, job="N")
    if failure:
        raise SchurFailure
    return T[:count, :count], Z[:, :count]
