"""How the next cycle builds its basis: cheaply at first, and more carefully when that fails."""

import math

import numpy as np
from numpy.typing import DTypeLike

from ssa_core import _arguments
from ssa_core._arguments import Operator
from ssa_core._kernels.vectors import Array
from ssa_core._process.methods import METHODS, MethodName
from ssa_core._process.options import BasisOptions, K
from ssa_core._process.precision import Precision
from ssa_core._process.process import Process
from ssa_core._sketches import SKETCHES
from ssa_core._stop import Stop
from ssa_core._tasks.cycle import RESTART_COND, Cycle
from ssa_core._tasks.iterate import KEPT_CORRECTIONS

_SHORTEST_CYCLE, _LONGEST_CYCLE = 150, 300
# The first write to a basis costs about half a product, so a large one starts short.
_FIRST_BYTES, _LEAST_CYCLE = 128 * 10**6, 100
# A sketch of 2 m rows would not shorten vectors this small.
SMALL = 2 * _LONGEST_CYCLE
# Besides the basis: the kept corrections and their images, x, r, the sketch and temporaries.
_OTHER_VECTORS = 2 * KEPT_CORRECTIONS + 20
# Shares of the residual that a cycle may leave before it counts as slow, short, or too weak.
_SLOW, _PROMISING, WEAK = 0.01, 0.2, 0.5
# A basis that lasts for this share of a cycle is not worth a larger k.
_MOST_OF_IT = 0.7
# A true residual this far above its estimate means that the sketch, rounding or M misleads.
MISLED = 3


class Plan:
    """Takes the arguments of `solve`. A flexible cycle keeps M v for each basis vector v."""

    def __init__(
        self,
        A: Operator,
        restart: int | None,
        max_memory: float,
        method: MethodName | None,
        k: K = 3,
        sketch: str = "countsketch",
        seed: int = 0,
        basis_dtype: DTypeLike | None = None,
    ) -> None:
        options = BasisOptions.checked(method, k, sketch, basis_dtype=basis_dtype)
        self._precision = options.precision
        self._method, self._k = options.method, options.k
        self._sketch = _arguments.one_of(sketch, "sketch", SKETCHES)
        self._seed = _arguments.count(seed, "seed", 0)
        self.is_flexible = False
        self._storage: Array | None = None
        is_small = A.n <= SMALL
        default = A.n if is_small else _LONGEST_CYCLE
        # A rounded basis doubles the work on the small matrices, which grows as the length squared.
        share = 0.7 if self._precision is Precision.SINGLE and not is_small else 1
        length = int(share * default) if restart is None else _arguments.count(restart, "restart")
        if is_small and restart is None and method is None and self._k:
            self._method = METHODS["full"]
        vector_bytes = A.n * A.dtype.itemsize
        # A dense sketch grows with the cycle too, by two rows a step.
        sketch_bytes = SKETCHES[self._sketch].bytes_needed
        growth = 0 if self.is_plain else sketch_bytes(A.n, 2) - sketch_bytes(A.n, 0)
        step_bytes = A.n * self._precision.stored(A.dtype).itemsize + growth
        fixed = _OTHER_VECTORS * vector_bytes + growth
        affordable = _arguments.steps_within(max_memory, A.n, fixed, step_bytes, least=2)
        self._length = self._longest = int(min(length, affordable, A.n))
        if restart is None and not self.is_plain:
            self._length = min(self._longest, int(share * _balanced_length(A)))
        self._double_length = int(min(affordable * step_bytes / (vector_bytes + growth), A.n))
        self._flexible_length = int(
            min(self._longest, affordable / (1 + vector_bytes / step_bytes))
        )

    @property
    def is_plain(self) -> bool:
        return not self._method.uses_sketch

    def process(self, A: Operator, r: Array, steps_left: int) -> Process:
        """Each process overwrites the basis of the one before."""
        self._seed += 1
        if steps_left <= self._longest:  # a restart so near the end would only forget
            self._length = self._longest
        m = min(self._length, steps_left)
        if self._storage is None or len(self._storage) != m + 1:
            self._storage = None  # so that two bases are never held at once
            self._storage = np.empty((m + 1, A.n), self._precision.stored(A.dtype))
        # A shorter cycle can afford more rows a step, and so loses less to distortion.
        s = min(3 * self._length, 2 * self._longest) + 2
        limit = self._precision.scale(RESTART_COND)
        options = BasisOptions(
            self._method,
            self._k,
            self._sketch,
            s,
            self._seed,
            limit,
            False,
            self._precision,
            self._storage,
        )
        return Process(A, r, m, options)

    def become_flexible(self) -> None:
        # What such an M returns depends on the basis, and an orthonormal one asks it for news.
        self.is_flexible, self._method = True, METHODS["full"]
        self._length = self._longest = self._flexible_length

    def adapt(self, cycle: Cycle, before: float, after: float, has_M: bool) -> bool:
        """Take the true residual norms around a cycle. Returns whether nothing was left to try."""
        is_lost = cycle.stop is Stop.SKETCH_LOST_VECTOR
        is_misled, is_slow = after > MISLED * cycle.expected_residual, after > _SLOW * before
        is_far_short = cycle.steps < _MOST_OF_IT * self._length or after > WEAK * before
        is_cut_short = cycle.stop is Stop.MAX_COND and is_far_short
        if has_M and is_misled and is_slow and not self.is_flexible:
            self.become_flexible()
        elif self.is_plain and self._precision is Precision.SINGLE and after > WEAK * before:
            self._precision, self._storage = Precision.DOUBLE, None
            self._length = self._longest = min(self._longest, self._double_length)
            self._flexible_length = min(self._flexible_length, max(self._double_length // 2, 1))
        elif self.is_plain:
            return True
        elif self._sketch != "srht" and (is_lost or is_misled):
            self._sketch = "srht"
        elif is_cut_short and self._k and 8 * self._k < self._length:
            self._k *= 2 if is_slow else 1
        elif after > _PROMISING * before and self._length < self._longest:
            self._length = self._longest
        elif after > WEAK * before:
            self._method = METHODS["full"]  # the sketch distorts as much as the cycle gains
        return False


def _balanced_length(A: Operator) -> int:
    """The cycle length at which the small matrices take about a third of a step.

    They cost about 3 m² operations, where the product and the other long work cost about one for
    each entry of A and ten for each row. An operator of unknown cost is taken to be dear.
    """
    if A.entries is None:
        return _LONGEST_CYCLE
    balanced = max(_SHORTEST_CYCLE, math.isqrt((A.entries + 10 * A.n) // 9))
    return min(balanced, max(_FIRST_BYTES // (A.n * A.dtype.itemsize), _LEAST_CYCLE))
