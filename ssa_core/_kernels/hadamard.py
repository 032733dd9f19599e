"""Chosen rows of a Walsh–Hadamard transform, by matrix products."""

import math
from collections.abc import Callable

import numpy as np

from ssa_core._kernels.switch import kernel
from ssa_core._kernels.vectors import Array, Indices

_RADIX = 8
_LOW = 64
_CACHE_ENTRIES = 65_536
_CALL_COST = 8_000  # the overhead of one piece, in entries


def _entries(rows: Indices, columns: int) -> Array:
    """Rows of the Hadamard matrix, with its columns along the second axis from the end."""
    parity = np.bitwise_count(rows[..., None, :] & np.arange(columns)[:, None]) & 1
    return 1.0 - 2.0 * parity


@kernel
def subsampled_hadamard(signs: Array, rows: Indices) -> Callable[[Array], Array]:
    """x ↦ S x, where S[i, j] = (-1)**popcount(rows[i] & j) * signs[j] / sqrt(s)."""
    return _ByProducts(signs, rows)


class _ByProducts:
    """The sign factors over the bits of j, read as (piece, group, block, low).

    The group bits get a whole transform, three bits at a time. Each of its p outputs then serves
    only the s / p rows that share those bits. A piece stays in the cache, and nothing is padded
    to a power of two.
    """

    def __init__(self, signs: Array, rows: Indices) -> None:
        n, s = len(signs), len(rows)
        self._stages = 1 if s <= 48 else max(2, math.ceil(math.log(s / 32, _RADIX)))
        p = _RADIX**self._stages
        lengths = [p << bits for bits in range(17) if p << bits <= max(_CACHE_ENTRIES, _LOW * p)]
        length = min(lengths, key=lambda length: -(-n // length) * (length + _CALL_COST))
        q = min(_LOW, length // p)
        blocks = length // (p * q)
        self._signs, self._piece = signs, (p, blocks, q)
        self._butterfly = _entries(np.arange(_RADIX), _RADIX)

        group = rows // (blocks * q) % p
        order = np.argsort(group, kind="stable")
        place = np.empty(s, np.intp)
        place[order] = np.arange(s) - np.searchsorted(group[order], group[order])
        grouped = np.zeros((p, place.max() + 1), np.intp)
        grouped[group, place] = rows
        self._wanted = group * grouped.shape[1] + place
        self._low = _entries(grouped % q, q)
        high_bits = grouped // length * blocks + grouped // q % blocks
        self._high = _entries(high_bits, -(-n // length) * blocks) / math.sqrt(s)

    def __call__(self, x: Array) -> Array:
        blocks, length = self._piece[1], math.prod(self._piece)
        piece, spare = np.empty((2, length))
        partial = np.empty_like(self._high)
        for index, start in enumerate(range(0, len(x), length)):
            part = x[start : start + length]
            np.multiply(part, self._signs[start : start + length], out=piece[: len(part)])
            piece[len(part) :] = 0
            for stage in range(self._stages):
                shape = (_RADIX**stage, _RADIX, -1)
                np.matmul(self._butterfly, piece.reshape(shape), out=spare.reshape(shape))
                piece, spare = spare, piece
            own = partial[:, index * blocks : (index + 1) * blocks]
            np.matmul(piece.reshape(self._piece), self._low, out=own)
        return np.einsum("pbg,pbg->pg", partial, self._high).ravel()[self._wanted]
