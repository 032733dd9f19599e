"""Loading a Matrix Market file, against SciPy's reader and against its own size.

python benchmarks/loading.py
"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import scipy.io
import scipy.sparse as sp

from ssa_explorer import load_matrix

ENTRIES = 5_000_000
ROUNDS = 7


def _write(path: Path, entries: int) -> Path:
    """Ten entries a row, column by column. Scattered ones cost the most to turn into CSR."""
    n = entries // 10
    A = sp.random_array((n, n), density=entries / n**2, format="csc", rng=0)
    scipy.io.mmwrite(path, A.tocoo(), symmetry="general")
    return path


def _best_seconds(*tasks: Callable[[], object]) -> list[float]:
    """Taking turns spreads any other load evenly over the tasks."""
    seconds: list[list[float]] = [[] for _ in tasks]
    for _ in range(ROUNDS):
        for task, own in zip(tasks, seconds, strict=True):
            start = time.perf_counter()
            task()
            own.append(time.perf_counter() - start)
    return [min(own) for own in seconds]


def measure() -> list[tuple[str, float, float]]:
    """What was measured, its ratio, and the most that the ratio should be."""
    with tempfile.TemporaryDirectory() as folder:
        large = _write(Path(folder, "large.mtx"), ENTRIES)
        small = _write(Path(folder, "small.mtx"), ENTRIES // 4)
        theirs, ours, ours_small = _best_seconds(
            partial(scipy.io.mmread, large),
            partial(load_matrix, large),
            partial(load_matrix, small),
        )
    return [
        ("load_matrix ÷ scipy.io.mmread, 5 million entries", ours / theirs, 2.0),
        ("load_matrix's time per entry, 5 million ÷ 1.25 million", ours / ours_small / 4, 1.5),
    ]


if __name__ == "__main__":
    for what, ratio, target in measure():
        print(f"{what}: {ratio:.2f} (target {target:g})")
