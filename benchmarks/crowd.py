"""A class of a hundred on the default comparison. The visitors have no browsers to draw in.

`python -m benchmarks.crowd 10` tries it with fewer.
"""

import contextlib
import logging
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.common import Row
from ssa_explorer import settings
from ssa_explorer.runs.run import Run
from tests.browser import CHROMIUM_FLAGS, Server, find_chromium, serving, wait_until
from tests.crowd import Visit, computations, visit

_PATIENCE_SECONDS = 400


def measure(visitors: int = 100, cache: Path | None = None) -> Iterator[Row]:
    with serving(cache or settings.cache_dir()) as server:
        files = _files_of_a_first_visit(server)
        wait_until(lambda: not _is_compiling(server), _PATIENCE_SECONDS)

        what, before = f"{visitors} on one link", len(computations(server))
        visits = _class(server, ["v=1"] * visitors)
        yield from _served(what, visits, 8)
        yield Row(f"{what}: methods computed", len(computations(server)) - before, len(Run.methods))

        what = f"{visitors} on one link, each fetching a first visit's {len(files)} files"
        yield from _served(what, _class(server, ["v=1&seed=1000001"] * visitors, files))

        what = f"{visitors} different runs beside a busy process"
        own_before, workers_before = _processor_seconds(server)
        with _busy_process():
            visits = _class(server, [f"v=1&seed={seed + 1}" for seed in range(visitors)])
        own_after, workers_after = _processor_seconds(server)
        own, workers = own_after - own_before, workers_after - workers_before
        yield from _served(what, visits, 150)
        yield Row(f"{what}: the first ten end, s", max(_ends(visits)[:10]), 20)
        yield Row(f"{what}: the workers' processor time, s", workers)
        yield Row(f"{what}: the server's over the workers'", own / workers, 0.25)


def _files_of_a_first_visit(server: Server) -> list[str]:
    """As a real browser asks for them. It stays until the server has nothing left to do."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        page, paths = browser.new_page(), []
        page.on("request", lambda request: paths.append(urlsplit(request.url).path))
        page.goto(f"{server.url}/?v=1&seed=1000000")
        page.locator(".ssa-status", has_text="Done").wait_for(timeout=1000 * _PATIENCE_SECONDS)
        visit(server, "v=1&seed=1000000", stay=lambda so_far: so_far.parts["status"]["is_busy"])
    return [path for path in paths[1:] if path.startswith("/")]


def _class(server: Server, queries: list[str], files: Sequence[str] = ()) -> list[Visit]:
    """All arrive at once, and keep their pages open until the last is served or has failed."""
    visits, ended = [Visit() for _ in queries], set()

    def attend(place: int) -> None:
        def stay(so_far: Visit) -> bool:
            visits[place] = so_far
            ended.add(place)
            return len(ended) < len(queries)

        try:
            visit(server, queries[place], patience=_PATIENCE_SECONDS, stay=stay, files=files)
        except Exception:
            logging.exception("The visit to %s failed", queries[place])
        ended.add(place)

    with ThreadPoolExecutor(len(queries)) as threads:
        list(threads.map(attend, range(len(queries))))
    return visits


def _ends(visits: list[Visit]) -> list[float]:
    return sorted(one.seconds or math.inf for one in visits)


def _served(what: str, visits: list[Visit], at_most: float | None = None) -> Iterator[Row]:
    yield Row(f"{what}: visitors not served", _ends(visits).count(math.inf), 0)
    firsts = [one.first_seconds or math.inf for one in visits]
    yield Row(f"{what}: longest wait for a first answer, s", max(firsts))
    yield Row(f"{what}: the last ends, s", _ends(visits)[-1], at_most)


def _processor_seconds(server: Server) -> tuple[float, float]:
    """The server's own, and that of its workers, living or ended."""
    process = psutil.Process(server.process.pid)
    own = process.cpu_times()
    workers = own.children_user + own.children_system
    for child in process.children(recursive=True):
        with contextlib.suppress(psutil.Error):
            workers += sum(child.cpu_times()[:4])
    return own.user + own.system, workers


def _is_compiling(server: Server) -> bool:
    for child in psutil.Process(server.process.pid).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if "ssa_explorer.workers.kernels" in child.cmdline():
                return True
    return False


@contextlib.contextmanager
def _busy_process() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        try:
            yield
        finally:
            process.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for row in measure(int(sys.argv[1]), Path(scratch, "cache")):
            print(f"{row.what}: {row.value:.2f}", flush=True)
