"""The peak memory of one method with all its exact curves, as the system counts it."""

import subprocess
import sys
from collections.abc import Iterator

import psutil

import ssa_core as ssa
from benchmarks.common import LARGE, MILLION, TENTH, TENTH_SHARE, Row
from ssa_explorer import load_matrix, matrices
from ssa_explorer.runs import cost
from ssa_explorer.runs.run import Run


def _peaks(name: str, m: int) -> tuple[int, int]:
    """A new process's resident bytes with the matrix loaded, and their peak during the run."""
    load_matrix(name)  # so that the child reads it from the cache
    command = [sys.executable, "-m", "benchmarks.memory", name, str(m)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdin
        assert child.stdout
        child.stdout.readline()
        process = psutil.Process(child.pid)
        before = peak = process.memory_info().rss
        child.stdin.close()
        while child.poll() is None:
            peak = max(peak, process.memory_info().rss)
    assert child.returncode == 0
    return before, peak


def measure() -> Iterator[Row]:
    for m in (100, 400):
        before, peak = _peaks(LARGE, m)
        yield Row(
            f"Large, m = {m}: peak memory ÷ the basis", (peak - before) / (8 * 64**3 * (m + 1)), 1.3
        )
    size = matrices.expected_size(LARGE)
    assert size
    estimate = cost.memory(Run(LARGE, m=400), "pinv", cost.Size(*size))
    yield Row("Large, m = 400: a worker's peak ÷ the estimate that admits it", peak / estimate, 1)
    small_before, small_peak = _peaks(TENTH, 100)
    large_before, large_peak = _peaks(MILLION, 100)
    growth = (large_peak - large_before) / (small_peak - small_before) * TENTH_SHARE
    yield Row("`pinv`, m = 100: memory at N = 10⁶ ÷ memory at N = 10⁵", growth, 13)


if __name__ == "__main__":
    from threadpoolctl import threadpool_limits

    A = load_matrix(sys.argv[1]).A
    print("loaded", flush=True)
    sys.stdin.read()
    with threadpool_limits(1):
        ssa.trace(A, ssa.random_vector(A.shape[0]), int(sys.argv[2]), s=2 * int(sys.argv[2]))
