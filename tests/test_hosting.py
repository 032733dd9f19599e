"""A real server on loopback, under load and under faults."""

import contextlib
import os
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
import requests
import streamlit

from ssa_explorer import ExplorerError, settings
from ssa_explorer.results import result_format
from tests.browser import CLI, serving, wait_until
from tests.crowd import computations, visit, visit_together

SMALL = "v=1&matrix=gallery/grcar:2000&methods=truncated,pinv&m=40&gmres=0"
ENDLESS = "v=1&matrix=gallery/laplacian:300&methods=full&m=2000"
COMMAND = [*CLI, "--no-browser", "--port"]


@pytest.fixture(autouse=True)
def one_worker(monkeypatch):
    monkeypatch.setenv("SSA_WORKERS", "1")


def is_stepping(status):
    return "(step " in status and "(step 0)" not in status


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_thirty_visitors(cache):
    with serving(cache, COMMAND, SSA_WORKERS="2") as server:
        visits = visit_together(server, [SMALL] * 30)
        assert len(computations(server)) == 2
        curves = visits[0].curves("cond")
        assert [len(curve) for curve in curves.values()] == [40, 40]
        assert all(one.curves("cond") == curves for one in visits)

        with ThreadPoolExecutor() as threads:
            visits = []
            large = threads.submit(visit, server, ENDLESS, until=lambda _: visits)
            wait_until(lambda: len(computations(server)) == 3)
            # Small runs end faster than visitors arrive, so the workers pause until a queue shows.
            paused, places = psutil.Process(server.process.pid).children(), set()
            for worker in paused:
                worker.suspend()

            def is_done(status):
                if "place" in status:
                    places.add(status)
                if len(places) > 1:
                    for worker in paused:
                        with contextlib.suppress(psutil.NoSuchProcess):
                            worker.resume()
                return status.startswith("Done")

            queries = [f"{SMALL}&seed={seed + 1}" for seed in range(30)]
            visits += visit_together(server, queries, until=is_done)
        assert large.result().statuses[-1].startswith("Computing"), "it held up nobody"
        assert len(computations(server)) == 3 + 60
        assert len(places) > 1


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_stopping_the_server_in_mid_run(cache, name):
    with serving(cache, COMMAND) as server:
        visit(server, SMALL)
        visit(server, ENDLESS, until=is_stepping)
        workers = psutil.Process(server.process.pid).children(recursive=True)
        assert workers
        # Ctrl-C goes to every process of the terminal, and kill -9 to the server alone.
        server.process.send_signal(getattr(signal, name))
        if name == "SIGINT":
            for worker in workers:
                worker.send_signal(signal.SIGINT)
        status = server.process.wait(60)
        wait_until(lambda: all(map(is_gone, workers)), 15)
        assert "Traceback" not in server.log.read_text()
        assert name == "SIGKILL" or status in (0, 130)
    stored = [result_format.decode(path.read_bytes()) for path in (cache / "results").iterdir()]
    assert [trace.steps for trace in stored] == [40, 40]


def test_two_servers_share_a_cache_and_listen_on_loopback_only(cache):
    with serving(cache) as first, serving(cache, COMMAND) as second:
        with ThreadPoolExecutor() as threads:
            at_once = list(threads.map(visit, [first, second], [SMALL] * 2))
        assert at_once[0].curves("residual") == at_once[1].curves("residual") != {}
        visit(first, f"{SMALL}&k=2")
        assert "from the cache" in visit(second, f"{SMALL}&k=2").statuses[0]
        for server in (first, second):
            sockets = psutil.Process(server.process.pid).net_connections()
            assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_streamlits_files_arrive_whole_and_compressed(cache):
    def get(path, **headers):
        return requests.get(f"{server.url}/{path}", headers=headers, timeout=60)

    with serving(cache) as server, ThreadPoolExecutor(8) as threads:
        paths = re.findall(r'"\./(static/[^"]+)"', get("").text)
        assert len(paths) > 10
        for path, answer in zip(paths * 2, threads.map(get, paths * 2), strict=True):
            original = (Path(streamlit.__file__).parent / "static" / path).read_bytes()
            assert answer.content == original and answer.headers["content-encoding"] == "gzip"
            assert "immutable" in answer.headers["cache-control"]
        plain = get(path, **{"Accept-Encoding": "identity"})
        assert plain.content == original and "content-encoding" not in plain.headers
        assert plain.headers["content-type"] == answer.headers["content-type"]
        assert get(path, Range="bytes=2-5").content == original[2:6]
        assert "immutable" not in get("static/js/missing.js").headers.get("cache-control", "")


@pytest.mark.parametrize("text", ["example.org", "javascript:x", "https://a.org/?v=1", "https://"])
def test_a_public_address_that_cannot_start_a_link_is_refused(monkeypatch, text):
    monkeypatch.setenv("SSA_PUBLIC_URL", text)
    with pytest.raises(ExplorerError, match="SSA_PUBLIC_URL"):
        settings.public_url()
