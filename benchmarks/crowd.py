"""Thirty visitors at once, on the default comparison. They have no browsers to draw in."""

import statistics
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from benchmarks.common import LARGE, Row
from ssa_explorer import settings
from tests.browser import serving, wait_until
from tests.crowd import Visit, computations, visit, visit_together

VISITORS = 30


def _waits(what: str, visits: list[Visit]) -> Iterator[Row]:
    seconds = [one.seconds for one in visits]
    yield Row(f"{what}: median wait, s", statistics.median(seconds))
    yield Row(f"{what}: longest wait, s", max(seconds))


def measure() -> Iterator[Row]:
    with serving(settings.cache_dir()) as server:
        visit(server, "v=1&seed=100")
        before = len(computations(server))
        yield from _waits("30 visitors, one link", visit_together(server, ["v=1"] * VISITORS))
        yield Row("30 visitors, one link: methods computed", len(computations(server)) - before, 5)

        links = [f"v=1&seed={seed + 1}" for seed in range(VISITORS)]
        yield from _waits("30 different runs", visit_together(server, links))

        visits: list[Visit] = []
        with ThreadPoolExecutor() as threads:
            large = f"v=1&matrix={LARGE}&methods=full,pinv,omp,sp&m=600"
            threads.submit(visit, server, large, until=lambda _: visits)
            wait_until(lambda: any(LARGE in line for line in computations(server)))
            visits += visit_together(server, [f"{link}00" for link in links[1:]] + ["v=1&seed=99"])
        yield from _waits("30 different runs beside a Large one", visits)
