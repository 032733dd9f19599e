"""Loading a Matrix Market file, against SciPy's reader and against its own size."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

from benchmarks.common import Row, best_seconds
from ssa_explorer import load_matrix

ENTRIES = 5_000_000


def _write(path: Path, entries: int) -> Path:
    """Ten entries a row, column by column. Scattered ones cost the most to turn into CSR."""
    n = entries // 10
    A = sp.random_array(
        (n, n), density=entries / n**2, format="csc", random_state=np.random.default_rng(0)
    )
    scipy.io.mmwrite(path, A.tocoo(), symmetry="general")
    return path


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        large = _write(Path(folder, "large.mtx"), ENTRIES)
        small = _write(Path(folder, "small.mtx"), ENTRIES // 4)
        theirs, ours, ours_small = best_seconds(
            partial(scipy.io.mmread, large),
            partial(load_matrix, large),
            partial(load_matrix, small),
            rounds=7,
        )
        tables = [path.with_suffix(".txt") for path in (large, small)]
        for path, table in zip((large, small), tables, strict=True):
            table.write_bytes(path.read_bytes().split(b"\n", 3)[3])
        triplets, triplets_small = best_seconds(
            *(partial(load_matrix, t) for t in tables), rounds=3
        )
    return [
        Row("load_matrix ÷ scipy.io.mmread, 5 million entries", ours / theirs, 2.0),
        Row("load_matrix's time per entry, 5 million ÷ 1.25 million", ours / ours_small / 4, 1.5),
        Row("the same for plain triplets", triplets / triplets_small / 4, 1.5),
    ]
