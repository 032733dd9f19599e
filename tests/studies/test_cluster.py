import contextlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.io

from ssa_explorer import cli, load_matrix
from ssa_explorer.commands import study as command
from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import methods
from ssa_explorer.runs.rules import RulesFile
from ssa_explorer.runs.run import Run
from ssa_explorer.workers import cluster
from ssa_explorer.workers.execute import request_for
from tests.browser import ROOT, free_port, wait_until
from tests.runs.pools import reused_pool, start_workers_without_numba

distributed = pytest.importorskip("distributed")

# Even without a dashboard, each Dask process serves a few routes; those stay on loopback too.
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@contextlib.contextmanager
def dask(role, folder, *words):
    folder.mkdir()
    own = {"SSA_CACHE_DIR": str(folder / "cache"), "DASK_TEMPORARY_DIRECTORY": str(folder)}
    own["SSA_NUMBA"] = "0"  # like the local workers that they are compared with
    line = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *words]
    with subprocess.Popen(line, cwd=ROOT, env=os.environ | own) as process:
        try:
            yield process
        finally:
            process.kill()


def results_in(cache):
    return len(list(cache.glob("results/*.npz")))


def test_the_table_equals_the_local_one_though_a_worker_is_killed(
    table, cache, tmp_path, monkeypatch, capsys
):
    start_workers_without_numba(monkeypatch)
    scipy.io.mmwrite(tmp_path / "own.mtx", load_matrix("gallery/convdiff2d:40").A)
    np.save(tmp_path / "b.npy", np.cos(np.arange(1600.0)))
    words = [
        *("basis-size", "helmholtz:40", tmp_path / "own.mtx", "graph:1600", "grcar:1600"),
        *("grcar:7", "Norris/torso3", "--b", tmp_path / "b.npy", "--k", 2, "--m", 40),
    ]
    local = table(*words)
    assert sum(not row["error"] for row in local) == 36
    client_cache = tmp_path / "client"
    monkeypatch.setenv("SSA_CACHE_DIR", str(client_cache))

    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    alone = address, "--nthreads", "1", "--no-nanny", "--name"
    with (
        ThreadPoolExecutor(1) as thread,
        dask("scheduler", tmp_path / "scheduler", "--port", str(port)) as scheduler,
        dask("worker", tmp_path / "doomed", *alone, "doomed") as doomed,
        dask("worker", tmp_path / "survivor", *alone, "survivor") as survivor,
    ):
        with distributed.Client(address, timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            workers = client.scheduler_info()["workers"]
            (victim,) = (at for at, about in workers.items() if about["name"] == "doomed")
            remote = thread.submit(table, *words, "--scheduler", address)
            wait_until(lambda: results_in(client_cache) >= 4 and client.processing()[victim])
            doomed.kill()
        assert results_in(client_cache) < 36
        assert remote.result(timeout=300) == local
        assert results_in(client_cache) == 36
        assert list((tmp_path / "survivor/cache/uploads").iterdir())

        file = tmp_path / "idea.py"
        file.write_text("def mine(step):\n    return step.fit([0])\ndef bad(step):\n    1 / 0\n")
        monkeypatch.setenv("SSA_RULES", str(file))
        own = "basis-size", "grcar:99", "--methods", "mine,bad", "--m", 9, "--scheduler", address
        mine, bad = table(*own)
        assert mine["vector_updates"] == "9" and bad["error"].startswith("idea.py, line 4: Zero")

        endless = "study", "sweep", "graph:1600", "--seed", "0-999", "--scheduler", address
        told = []
        monkeypatch.setattr(
            command, "tell", lambda text: "has no workers" in text and told.append(text)
        )
        orphan = thread.submit(cli.main, endless)
        wait_until(lambda: results_in(client_cache) > 37)
        survivor.kill()
        wait_until(lambda: told)
        scheduler.kill()
        assert orphan.result(timeout=300) == 1
        assert "The Dask scheduler went away" in capsys.readouterr().err


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{port}", "nonsense://127.0.0.1", ""])
def test_a_scheduler_that_does_not_answer_is_named(
    cache, offline_url, monkeypatch, capsys, address
):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    address = address.format(port=offline_url.rpartition(":")[2])
    assert cli.main(["study", "basis-size", "grcar:9", "--scheduler", address]) == 1
    assert f"No Dask scheduler answered at {address!r}" in capsys.readouterr().err


def test_without_dask_the_message_says_what_to_install(cache, offline_url, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    address = offline_url.replace("http", "tcp")
    assert cli.main(["study", "basis-size", "grcar:9", "--scheduler", address]) == 1
    assert "dask[distributed]" in capsys.readouterr().err


def test_a_dask_task_ends_a_hanging_rule(tmp_path_factory, monkeypatch):
    file = RulesFile("idea.py", "import time\ndef mine(step):\n    time.sleep(999)\n")
    request = request_for(Run("gallery/grcar:50", m=5), methods.from_file("mine", file))
    with reused_pool(tmp_path_factory) as pool:
        monkeypatch.setattr(cluster, "shared_pool", lambda: pool)
        with pytest.raises(ExplorerError, match=r"time limit of 0\.1 s"):
            cluster._compute(cluster._RELEASE, json.dumps(request), [], 0.1)
