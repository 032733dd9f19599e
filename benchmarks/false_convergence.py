"""`python -m benchmarks.false_convergence funm|eigs COUNT [FIRST_SEED]` judges hard cases."""

import sys

from threadpoolctl import threadpool_limits

from tests.core.hard_cases import judge_eigs, judge_funm


def search(name: str, count: int, first: int = 0) -> int:
    judge = {"funm": judge_funm, "eigs": judge_eigs}[name]
    converged = warned = false = other = 0
    for seed in range(first, first + count):
        result, fault = judge(seed)
        converged += result.converged
        warned += result.converged and bool(result.note)
        if fault:
            print(f"Seed {seed}: {fault}", flush=True)
            false += result.converged
            other += not result.converged
    print(f"{name}: {count} cases, {converged} converged, {warned} of those with a warning.")
    print(f"False convergence: {false}. Misleading failures: {other}.")
    return false + other


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(search(sys.argv[1], *map(int, sys.argv[2:])) > 0)
