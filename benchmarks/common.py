"""What the benchmarks share."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ssa_explorer import load_matrix

LARGE = "gallery/convdiff3d:64"
MILLION = "gallery/convdiff3d:100"
TENTH, TENTH_SHARE = "gallery/convdiff3d:46", 46**3 / 1e5  # the nearest cube to 10⁵


class Row(NamedTuple):
    """A figure, with the most or the least that it should be."""

    what: str
    value: float
    at_most: float | None = None
    at_least: float | None = None


def matrix_named(name: str, folder: Path | None) -> tuple[str, Any]:
    """Its short name and the matrix, from the folder if that has it."""
    short = "Large" if name == LARGE else name.split("/")[1]
    source = next(folder.glob(f"{short}.*"), name) if folder else name
    return short, load_matrix(source).A


def large_matrices(folder: Path) -> Iterator[tuple[str, Any]]:
    """Those of the folder with N ≥ 1,000, by name."""
    for path in sorted(folder.iterdir()):
        if path.suffix == ".tsv":
            continue
        A = load_matrix(path).A
        if A.shape[0] >= 1000:
            yield path.name.split(".")[0], A


def best_seconds(*tasks: Callable[[], object], rounds: int = 3, touched: int = 0) -> list[float]:
    """Taking turns spreads any other load evenly over the tasks.

    A virtual machine's host takes free memory back, and is slow to return it. So `touched` bytes
    are written and freed before each timing.
    """
    seconds: list[list[float]] = [[] for _ in tasks]
    for _ in range(rounds):
        for task, own in zip(tasks, seconds, strict=True):
            np.ones(touched // 8)
            start = time.perf_counter()
            task()
            own.append(time.perf_counter() - start)
    return [min(own) for own in seconds]
