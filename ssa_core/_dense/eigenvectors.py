"""Eigenvectors of a small matrix, which stay independent where a value is repeated."""

from collections.abc import Callable

import numpy as np

from ssa_core._kernels.vectors import Array, norm


def independent_eigenpairs(B: Array, slack: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Values and vectors with ‖B y − θ y‖ ≤ slack(θ). Conjugates of a real B stand side by side.

    LAPACK's vectors for a repeated value depend on rounding, and can be all but parallel.
    """
    values, Y = np.linalg.eigh((B + B.conj().T) / 2)
    if (np.array([norm(r) for r in (B @ Y - Y * values).T]) <= slack(values)).all():
        return values, Y
    values, Y = np.linalg.eig(B)
    is_real, is_left = B.dtype.kind != "c", np.ones(len(B), bool)
    for i, radius in enumerate(slack(values)):
        copies = np.flatnonzero(is_left & (np.abs(values - values[i]) <= radius))
        is_left[copies] = False
        if len(copies) < 2:
            continue
        value, signs = values[copies].mean(), np.sign(values[copies].imag)
        has_conjugates = is_real and abs(signs.sum()) == len(copies)
        if is_real and not has_conjugates:
            value = value.real
        _, singular_values, right = np.linalg.svd(B - value * np.eye(len(B)))
        if singular_values[-len(copies)] > radius:  # the value is defective
            continue
        values[copies], Y[:, copies] = value, right[-len(copies) :].conj().T
        if has_conjugates:
            partners = copies + signs.astype(int)
            values[partners], Y[:, partners] = value.conjugate(), Y[:, copies].conj()
            is_left[partners] = False
    return values, Y
