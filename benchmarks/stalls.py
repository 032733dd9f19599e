"""The tables of docs/stalls-results.md: how well a few numbers foretell that sGMRES will stall.

python -m benchmarks.stalls FOLDER
"""

import argparse
import itertools
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import rankdata
from threadpoolctl import threadpool_limits

import ssa_core as ssa
from benchmarks.common import large_matrices
from benchmarks.selection import heading, row
from ssa_explorer import load_matrix

GALLERY = (
    "convdiff2d:60",
    "convdiff3d:24",
    "helmholtz:60",
    "grcar:3000",
    "graph:3000",
    "laplacian:60",
)
METHODS = ("truncated", "pinv", "omp")
KS = (2, 5)
STEPS = 400
MOST_ROWS = 20_000
FIRST_SEED = 7100  # each matrix takes the next. None was used to choose the threshold

ILL_CONDITIONED, TINY = 1e15, 1e-12
LENGTH, MEMORY, LEAST_DIGITS = 25, 10, 0.5
THRESHOLD = 1e-7
BANDS = (np.inf, 1e-5, 1e-8, 1e-11, 0)
RESAMPLES = 2000


class Stretch(NamedTuple):
    """The indicators at the start of LENGTH steps, and sGMRES's digits over GMRES's in them."""

    share: float
    cond: float
    tiny: int  # singular values below TINY
    step: int
    rate: float


def stretches(trace: ssa.Trace, gmres: np.ndarray) -> Iterator[Stretch]:
    """They follow each other from the first step with an ill-conditioned basis."""
    first = max(ssa.basis_size(trace.cond, ILL_CONDITIONED) + 1, MEMORY)
    for j in range(first, min(trace.steps, len(gmres)) - LENGTH + 1, LENGTH):
        own, best = (np.log10(r[j - 1] / r[j - 1 + LENGTH]) for r in (trace.residual, gmres))
        if best >= LEAST_DIGITS:
            share = float(np.median(trace.new_share[j - MEMORY : j]))
            tiny = np.count_nonzero(trace.singular_values(j) < TINY)
            yield Stretch(share, trace.cond[j - 1], tiny, j, np.nan_to_num(own / best, nan=0))


def matrices(folder: Path) -> Iterator[tuple[str, Any]]:
    yield from ((name, A) for name, A in large_matrices(folder) if A.shape[0] <= MOST_ROWS)
    yield from ((name, load_matrix(f"gallery/{name}").A) for name in GALLERY)


def measure(folder: Path) -> list[tuple[str, str, Stretch]]:
    found = []
    for seed, (name, A) in enumerate(matrices(folder), FIRST_SEED):
        b = ssa.random_vector(A.shape[0], seed)
        gmres = ssa.trace(A, b, STEPS, method="full").residual
        if np.any(gmres[:-LENGTH] >= 10**LEAST_DIGITS * gmres[LENGTH:]):  # else no stretch counts
            for method, k in itertools.product(METHODS, KS):
                trace = ssa.trace(A, b, STEPS, method=method, k=k, seed=seed)
                found += [(name, method, one) for one in stretches(trace, gmres)]
        print(f"{name}: {len(found)} stretches so far", file=sys.stderr)
    return found


def area(score: np.ndarray, keeps: np.ndarray) -> float:
    """The chance that a stretch that keeps up scores above one that stalls; a tie counts half."""
    yes, no = keeps.sum(), (~keeps).sum()
    if yes == 0 or no == 0:
        return np.nan
    return (rankdata(score)[keeps].sum() - yes * (yes + 1) / 2) / (yes * no)


def fewest_errors(score: np.ndarray, keeps: np.ndarray) -> int:
    return min(np.count_nonzero((score >= cut) != keeps) for cut in [*score, np.inf])


def report(found: list[tuple[str, str, Stretch]]) -> None:
    names, methods, measured = map(np.array, zip(*found, strict=True))
    share, cond, tiny, step, rate = measured.T
    keeps, says_keeps = rate >= 0.5, share > THRESHOLD
    wrong = keeps != says_keeps

    heading("new share", "stretches", "median rate", "10% to 90%")
    for high, low in itertools.pairwise(BANDS):
        rates = rate[(low <= share) & (share < high)]
        if len(rates):
            least, median, most = np.percentile(rates, [10, 50, 90])
            band = f"{low:g} to {min(high, 1):g}"
            row(band, str(len(rates)), f"{median:.2f}", f"{least:.2f} to {most:.2f}")

    heading("method", "stretches", "false “keeps up”", "false “stalls”", "wrong", "always “stalls”")
    subsets = {method: methods == method for method in METHODS}
    subsets["all"] = np.full(len(methods), True)
    for label, among in subsets.items():
        if among.any():
            counts = (among, among & wrong & says_keeps, among & wrong & keeps)
            rates = (f"{errors[among].mean():.0%}" for errors in (wrong, keeps))
            row(label, *(str(one.sum()) for one in counts), *rates)

    # Stretches of one matrix resemble each other, so the intervals resample whole matrices.
    groups = [np.flatnonzero(names == name) for name in np.unique(names)]
    draws = np.random.default_rng(0).integers(len(groups), size=(RESAMPLES, len(groups)))
    samples = [np.concatenate([groups[i] for i in draw]) for draw in draws]
    scores = {
        "new share": share,
        "count of small singular values": -tiny,
        "that count over j": -tiny / step,
        "cond(V)": -cond,
    }
    heading("indicator", "area", "95% interval", "wrong at its best threshold")
    for label, score in scores.items():
        low, high = np.nanpercentile([area(score[i], keeps[i]) for i in samples], [2.5, 97.5])
        errors = fewest_errors(score, keeps) / len(keeps)
        row(label, f"{area(score, keeps):.2f}", f"{low:.2f} to {high:.2f}", f"{errors:.0%}")
    print(f"\n{len(groups)} matrices have stretches. 95% intervals of the error rates:")
    mistakes = {
        "new share": wrong,
        "always “stalls”": keeps,
        "their difference": keeps.astype(float) - wrong,
    }
    for label, errors in mistakes.items():
        low, high = np.percentile([errors[i].mean() for i in samples], [2.5, 97.5])
        print(f"{label}: {low:.0%} to {high:.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.stalls", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of matrices, to join the gallery's")
    folder = parser.parse_args().folder
    if not folder.is_dir():
        parser.error(f"{folder} is not a folder")
    with threadpool_limits(1):
        report(measure(folder))


if __name__ == "__main__":
    main()
