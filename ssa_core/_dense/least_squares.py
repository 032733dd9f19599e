"""Least squares with a few columns."""

import numpy as np
from scipy.linalg import lapack

from ssa_core._kernels.vectors import EPS, Array


def least_squares(columns: Array, target: Array) -> Array:
    """The pseudoinverse of a tall, thin matrix times a vector."""
    k = columns.shape[1]
    gelsy = lapack.zgelsy if columns.dtype.kind == "c" else lapack.dgelsy
    # scipy.linalg.lstsq spends several times longer on its checks than LAPACK does on this.
    return gelsy(columns, target, np.zeros(k, np.int32), k * EPS, 64 * (k + 1))[1][:k]
