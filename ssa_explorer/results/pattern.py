"""A matrix's sparsity pattern, binned so that its size does not matter to the browser."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp


@dataclass(frozen=True, eq=False)
class Pattern:
    """`counts[i, j]` entries lie in block (i, j), which spans `width` rows and columns."""

    n: int
    width: int
    counts: np.ndarray


def pattern_of(A: sp.csr_array, most_bins: int = 200) -> Pattern:
    n = A.shape[0]
    width = math.ceil(n / most_bins)
    bins = math.ceil(n / width)
    counts = np.empty((bins, bins), np.int32)
    for block in range(bins):
        start, end = A.indptr[block * width], A.indptr[min((block + 1) * width, n)]
        counts[block] = np.bincount(A.indices[start:end] // width, minlength=bins)
    return Pattern(n, width, counts)
