"""exp(tA)b for a long t, on grid Laplacians, against SciPy's `expm_multiply`."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

from scipy.sparse.linalg import expm_multiply

import ssa_core as ssa
from benchmarks.common import Row, best_seconds
from benchmarks.functions import RTOL, error
from ssa_explorer import load_matrix

PROBLEMS = ((25, -300j), (25, -3000j), (25, -3000), (100, -300j))


def measure() -> Iterator[Row]:
    seconds = []
    for side, t in PROBLEMS:
        A, b = load_matrix(f"gallery/laplacian:{side}").A, ssa.random_vector(side**2)
        ours, theirs = partial(ssa.funm, A, b, "exp", t), partial(expm_multiply, t * A, b)
        result = ours()
        assert result.converged and error(result.x, theirs()) <= RTOL
        own, peer = best_seconds(ours, theirs)
        seconds.append(own)
        what = f"N = {side**2}, t = {t:g}: `expm_multiply` ÷ `funm` ({result.steps} products)"
        yield Row(what, peer / own, at_least=1)
    yield Row("Time for ten times the t", seconds[1] / seconds[0], at_most=11)
    bound = 40 * 16 * len(b)
    tracemalloc.start()
    assert ours(max_memory=bound).converged
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Row("Peak memory ÷ a `max_memory` of 40 vectors", peak / bound, at_most=1)
