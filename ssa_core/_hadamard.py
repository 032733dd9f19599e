"""Chosen rows of a Walsh–Hadamard transform, by matrix products."""

import math

import numpy as np

from ssa_core._vectors import Array, Indices

_CACHE_ENTRIES = 16_384


def _entries(rows: Indices, columns: int) -> Array:
    parity = np.bitwise_count(rows[..., None] & np.arange(columns)) & 1
    return 1.0 - 2.0 * parity


class SubsampledHadamard:
    """x ↦ S x, where S[i, j] = (-1)**popcount(rows[i] & j) * signs[j] / sqrt(s).

    The sign factors over the low, middle and high bits of j. The low bits get a whole transform
    of length p. Each of its p outputs then serves only the s / p rows that share those bits, so
    an entry of x costs p + s / p multiplications, and nothing is padded to a power of two.
    """

    def __init__(self, signs: Array, rows: Indices) -> None:
        n, s = len(signs), len(rows)
        p = 2 ** round(math.log2(s) / 2)
        q = 2 ** math.ceil(math.log2(max(n / p, 1)) / 2)
        blocks = -(-n // (p * q))
        self._signs, self._sizes = signs, (p, blocks, q)
        self._low = _entries(np.arange(p), p)

        group = rows % p
        order = np.argsort(group, kind="stable")
        place = np.empty(s, np.intp)
        place[order] = np.arange(s) - np.searchsorted(group[order], group[order])
        grouped = np.zeros((p, place.max() + 1), np.intp)
        grouped[group, place] = rows // p
        self._wanted = group * grouped.shape[1] + place
        self._middle = _entries(grouped % q, q)
        self._high = _entries(grouped // q, blocks) / math.sqrt(s)

    def __call__(self, x: Array) -> Array:
        p, blocks, q = self._sizes
        mixed = np.empty((p, blocks * q))
        piece = np.empty(min(max(_CACHE_ENTRIES, p), mixed.size))
        for start in range(0, mixed.size, len(piece)):
            end = min(start + len(piece), mixed.size)
            part = x[start:end]
            np.multiply(part, self._signs[start:end], out=piece[: len(part)])
            piece[len(part) :] = 0
            columns = piece[: end - start].reshape(-1, p).T
            np.matmul(self._low, columns, out=mixed[:, start // p : end // p])
        partial = self._high @ mixed.reshape(p, blocks, q)
        return np.vecdot(partial, self._middle).ravel()[self._wanted]
