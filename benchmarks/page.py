"""The Explore page in a real Chromium, on a warm server. Times are medians, in seconds."""

import re
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.common import LARGE, MILLION, Row
from ssa_explorer import settings
from tests.browser import CHROMIUM_FLAGS, LAPTOP, Server, find_chromium, serving

ROUNDS = 7


def _wait(page: Page, mark: str) -> dict[str, float]:
    page.wait_for_function(f"marks.{mark}", polling=100)
    return page.evaluate("marks")


def _enter(page: Page, label: str, value: int) -> None:
    field = page.locator(f'input[aria-label="{label}"], input[aria-label^="{label} ("]')
    field.fill(str(value))
    field.press("Enter")


def _changed_control(page: Page) -> Iterator[Row]:
    rounds = []
    page.get_by_test_id("stSidebar").get_by_text(re.compile("^More")).click()
    for seed in range(1, ROUNDS + 1):
        page.wait_for_timeout(1500)
        _enter(page, "Seed", seed)
        rounds.append(_wait(page, "all"))
    for mark, what, target in (("first", "first points", 0.35), ("all", "the whole comparison", 3)):
        seconds = statistics.median(marks[mark] - marks["start"] for marks in rounds) / 1000
        yield Row(f"A changed control to {what}, s", seconds, target)


def _replay(page: Page) -> Iterator[Row]:
    page.set_viewport_size({"width": 1440, "height": 1300})  # with the patterns of H in sight
    page.wait_for_timeout(3000)
    rate = statistics.median(page.evaluate("replayRate()") for _ in range(3))
    yield Row("A frame of the replay, with seven charts and the table, s", 1 / rate, 0.05)
    page.set_viewport_size(LAPTOP)


def _idle(page: Page, server: Server, frames: list[object]) -> Iterator[Row]:
    root = psutil.Process(server.process.pid)

    def used() -> float:
        return sum(sum(one.cpu_times()[:2]) for one in [root, *root.children()])

    page.wait_for_timeout(3000)
    before, sent = used(), len(frames)
    page.wait_for_timeout(10_000)
    yield Row("Requests from a finished page in 10 s", len(frames) - sent, 0)
    yield Row("Processor use of the idle server and its workers, %", 10 * (used() - before), 1)


def _answers_under_load(page: Page, server: Server) -> Iterator[Row]:
    page.goto(f"{server.url}/?v=1&matrix={LARGE}&methods=full,pinv,greedy,omp,sp,pinv2,corr&m=400")
    _wait(page, "first")
    seconds = []
    for k in range(6, 6 + ROUNDS):
        page.locator(".ssa-status", has_text="Computing full").first.wait_for()
        page.wait_for_timeout(2000)
        _enter(page, "k", k)
        marks = _wait(page, "answer")
        seconds.append((marks["answer"] - marks["start"]) / 1000)
    yield Row("A control's answer during a Large run, s", statistics.median(seconds), 0.3)


def measure() -> Iterator[Row]:
    with serving(settings.cache_dir()) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        frames: list[object] = []

        def visit(url: str) -> Page:
            page = browser.new_page(viewport=LAPTOP)  # a new visitor, with nothing cached
            page.set_default_timeout(600_000)
            page.add_init_script(path=Path(__file__).with_name("page_marks.js"))
            page.on("websocket", lambda socket: socket.on("framesent", frames.append))
            page.wait_for_timeout(1000)  # for the browser to finish opening the window
            page.goto(url)
            return page

        page = visit(server.url)
        _wait(page, "all")
        yield from _changed_control(page)
        yield from _replay(page)
        yield from _idle(page, server, frames)

        link, first_visits, reloads = page.url, [], []
        for _ in range(ROUNDS):
            page.close()
            page = visit(link)
            first_visits.append(_wait(page, "all"))
            page.wait_for_timeout(1000)
            page.reload()
            reloads.append(_wait(page, "all"))
        for who, rounds in (("new visitor", first_visits), ("returning visitor", reloads)):
            after_load = statistics.median(marks["all"] - marks["load"] for marks in rounds) / 1000
            in_all = statistics.median(marks["all"] for marks in rounds) / 1000
            yield Row(f"A cached link, {who}: load event to drawn, s", after_load, 1.5)
            yield Row(f"A cached link, {who}: request to drawn, s", in_all)
        yield from _answers_under_load(page, server)

        started = time.perf_counter()
        page.goto(f"{server.url}/?v=1&matrix={MILLION}&methods=truncated,pinv&m=200&gmres=0")
        _wait(page, "all")
        yield Row("N = 10⁶, m = 200, two methods, in the page, s", time.perf_counter() - started)
