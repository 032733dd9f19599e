import os
import subprocess
import sys
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from scipy.sparse.linalg import gmres

import ssa_core as ssa
from ssa_explorer import cli, load_matrix, settings
from ssa_explorer.runs import link
from ssa_explorer.studies.execution import Execution, LocalWorkers
from ssa_explorer.studies.study import Study
from ssa_explorer.workers.watch import Watcher
from tests.browser import ROOT, wait_until
from tests.runs.pools import start_workers_without_numba


def stored(cache):
    """A result that is computed again is a new file, with a new inode."""
    return {path.name: path.stat().st_ino for path in cache.glob("results/*.npz")}


def test_basis_sizes_agree_with_numpy_and_explore_finds_them(
    warm_table, command_pool, tmp_path, capsys
):
    A = load_matrix("gallery/graph:300").A
    scipy.io.mmwrite(tmp_path / "my graph.mtx", A)
    methods = "truncated,pinv,corr,lookahead,lookahead-auto"
    flags = f"--k 2 --m 60 --bound 1e6 --methods {methods}".split()
    rows = warm_table("basis-size", *flags, tmp_path / "my graph.mtx")
    assert [(row["matrix"], row["method"]) for row in rows] == [
        ("my graph.mtx", method) for method in methods.split(",")
    ]
    S, b = ssa.make_sketch("srht", 300, 120, seed=0), ssa.random_vector(300, 0)
    for row in rows[:3]:
        V, size = (
            ssa.arnoldi(A, b, 60, method=row["method"], k=2, sketch=S).V,
            int(row["basis_size"]),
        )
        assert np.linalg.cond(V[:, :size]) <= 1e6 < np.linalg.cond(V[:, : size + 1])
    assert "lookahead-auto ★" in capsys.readouterr().out
    runs = [link.from_query(dict(parse_qsl(urlsplit(row["link"]).query)))[0] for row in rows]
    views = Watcher(command_pool, "explorer").look(runs, submit=False)
    assert [view.statuses[0].was_stored for view in views] == [True] * 5


def test_both_sgmres_studies_stop_where_they_should(warm_table):
    A, b = load_matrix("gallery/convdiff3d:12").A, ssa.random_vector(12**3, 0)
    history = []
    gmres(A, b, rtol=1e-12, restart=200, callback=history.append, callback_type="pr_norm")
    common = "convdiff3d:12", "--k", 2, "--m", 200, "--methods"
    rows = warm_table("sgmres-same-steps", *common, "truncated,pinv")
    assert [row["method"] for row in rows] == ["full", "truncated", "pinv"]
    assert [int(row["steps"]) for row in rows] == [len(history)] * 3
    assert float(rows[0]["residual"]) == pytest.approx(history[-1], rel=1e-2)
    assert {row["s"] for row in rows} == {"402"}

    full, truncated = warm_table("sgmres", *common, "full,truncated", "--max-cond", 1e3)
    assert int(full["steps"]) == 1 + np.argmax(np.array(history) <= 1e-8)
    assert (full["stop"], truncated["stop"]) == ("converged", "max-cond")
    assert 1 <= float(truncated["residual"]) / history[int(truncated["steps"]) - 1] <= 2


def test_a_sweep_has_a_row_for_every_combination(warm_table, capsys):
    flags = "--methods pinv --m 20 --k 1,2 --s 30,60 --seed 3-4 --sketch srht,gaussian"
    rows = warm_table("sweep", "graph:200", *flags.split())
    assert (
        len({(row["k"], row["s"], row["seed"], row["sketch"]) for row in rows}) == len(rows) == 16
    )
    assert len({row["final_cond"] for row in rows}) == 16
    assert "median basis size" in capsys.readouterr().out


def test_failures_are_listed_and_the_rest_goes_on(site, table, tmp_path, capsys, monkeypatch):
    start_workers_without_numba(monkeypatch)
    (tmp_path / "junk.mtx").write_text("not a matrix")
    scipy.io.mmwrite(tmp_path / "shift.mtx", sp.eye_array(30, k=1))
    (site.root / "mat/Tiny/flow_sc.mat").unlink()
    words = "basis-size", "--filter", "kind=fluid", "--methods", "pinv", "--m", 9
    assert cli.main(["study", *map(str, words), "--dry-run"]) == 0
    assert "0 of 2 results are cached. 2 matrices to download: an est" in capsys.readouterr().out
    assert site.requests == ["files/ssstats.csv"]

    rows = table(*words, "--precond", "jacobi", tmp_path / "junk.mtx", tmp_path / "shift.mtx")
    assert [row["basis_size"] for row in rows] == ["", "9", "", ""]
    assert "Jacobi divides by the diagonal" in rows[0]["error"]
    assert "could not be downloaded" in rows[2]["error"]
    assert rows[3]["matrix"].endswith("junk.mtx")
    printed = capsys.readouterr()
    assert printed.err.count("Failed: ") == 3
    assert "in the profile: 1 of 4" in printed.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("basis-size", "Name at least one matrix"),
        ("basis-size no-such.mtx", "There is no file"),
        ("basis-size gallery --k x", "k = 'x'"),
        ("basis-size gallery --out no/such/folder.csv", "existing folder"),
        ("sweep gallery", "takes one"),
        ("sgmres-same-steps grcar:50 --m 5 --b own", "every run failed"),
    ],
)
def test_a_study_without_results_says_why(command_pool, capsys, words, message):
    assert cli.main(["study", *words.split()]) == 1
    assert message in capsys.readouterr().err


def test_a_killed_study_goes_on_without_repeating_anything(warm_table, capsys):
    cache = settings.cache_dir()
    words = ["basis-size", "helmholtz:30", "graph:900", "grcar:900", "--m", "60"]
    command = [sys.executable, "-m", "ssa_explorer.cli", "study", *words]
    with subprocess.Popen(
        command, cwd=ROOT, env=os.environ | {"SSA_NUMBA": "0", "SSA_WORKERS": "1"}
    ) as process:
        try:
            wait_until(lambda: len(stored(cache)) >= 3)
        finally:
            process.kill()
    before = stored(cache)
    assert len(before) < 27
    assert len(warm_table(*words)) == len(stored(cache)) == 27
    assert before.items() <= stored(cache).items()
    assert f"{len(before)} of 27 results are cached" in capsys.readouterr().err


def test_few_runs_are_in_flight_and_a_killed_method_fails_alone(command_pool):
    in_flight = []

    class Counted(LocalWorkers):
        def look(self, runs):
            in_flight.append(len(runs))
            return super().look(runs)

    names = ("gallery/helmholtz:100", *(f"gallery/grcar:{n}" for n in range(10, 16)))
    execution = Execution(Study(matrices=names, methods=("full", "pinv"), m=100))
    has_killed = False
    for _ in execution.compute(Counted("test")):
        for worker in list(command_pool._workers):
            if not has_killed and worker.job and worker.job.request.get("method") == "full":
                worker.kill()
                has_killed = True
    first, *others = execution.cases
    assert "was killed" in first.outcomes["full"].error
    assert first.outcomes["pinv"].basis_size == 100
    assert all(case.outcomes["full"].basis_size >= 10 for case in others)
    assert max(in_flight) <= 2
