"""Saved pages at their limits. tests/ui/test_viewer.py opens them in a browser."""

import base64
import gzip
import html
import json
import os
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest
import scipy.io

import ssa_core as ssa
from ssa_explorer import matrices
from ssa_explorer.cli import main
from ssa_explorer.results import frames
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.view import State, Status, View
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.run import Run
from ssa_explorer.studies.study import Study
from ssa_explorer.viewer import command_line, repeating, saved
from ssa_explorer.workers.replay import Replay
from tests.matrices.mirror import mat_bytes
from tests.terminal import command_pool  # noqa: F401


def parts_of(text):
    packed = re.search('id="parts">(.*?)<', text)[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))["parts"]


def test_a_page_that_is_too_large_has_fewer_spectra_or_is_refused(monkeypatch):
    run = Run("gallery/grcar:300", ("pinv",), m=80)
    problem = matrices.load_named(run.matrix)
    trace = ssa.trace(problem.A, ssa.random_vector(300), 80)
    view = View(run, matrices.facts_of(problem), None, {"pinv": Status(State.DONE, trace)})
    view.keys["pinv"] = "key"
    replay = Replay({("spectrum", "key"): frames.compute("spectrum", trace, range(1, 81))})

    def save():
        return saved.run_page(Comparison(Scene(run), view), replay, {}).text

    monkeypatch.setattr(saved, "MOST_BYTES", len(save().encode()))
    *_, spectra = parts_of(save()).values()
    assert spectra["steps"] == list(range(2, 81, 2))
    monkeypatch.setattr(saved, "MOST_BYTES", 10**6)
    with pytest.raises(saved.TooLargeToSave, match="more than 1 MB"):
        save()


@pytest.mark.usefixtures("command_pool")
def test_a_study_is_saved_from_the_terminal(tmp_path):
    file = tmp_path / "study.html"
    words = ["study", "sweep", "grcar:60", "--methods", "pinv", "--k", "1,2", "--m", "9"]
    assert main([*words, "--seed", "0", "--s", "30", "--html", str(file), "--note", "a < b"]) == 0
    text = file.read_text(encoding="utf-8")
    assert "a &lt; b" in text
    assert [row["cells"][1] for row in parts_of(text)["sheet"]["tables"][0]["rows"]] == [1, 2]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--title", "x"], "needs --html"),
        (["--html", "no/such/folder.html"], "cannot be written"),
        (["--html", "x.html", "--title", "x" * 121], "at most 120"),
    ],
)
def test_bad_flags_are_named_before_anything_is_computed(cache, capsys, flags, cause):
    assert main(["run", "grcar:60", *flags]) == 1
    assert cause in capsys.readouterr().err and not (cache / "results").exists()


@pytest.mark.parametrize(
    "words",
    [
        "run beam.mat --variable M --b 'my load.txt' --methods pinv --m 9",
        "study basis-size ./-a.mtx grcar:30 --b 'my load.txt' --methods pinv --m 9",
    ],
)
@pytest.mark.usefixtures("command_pool")
def test_the_command_of_a_page_repeats_it_from_the_same_files_elsewhere(
    tmp_path, monkeypatch, capsys, words
):
    def run_elsewhere(line):
        command = [sys.executable, "-m", "ssa_explorer.cli", *shlex.split(line)]
        environment = os.environ | {"SSA_CACHE_DIR": str(tmp_path / "reader"), "SSA_NUMBA": "0"}
        return subprocess.check_output(command, env=environment, encoding="utf-8")

    monkeypatch.chdir(tmp_path)
    K, M = np.random.default_rng(0).random((2, 30, 30))
    scipy.io.savemat(tmp_path / "beam.mat", {"K": K, "M": M})
    scipy.io.mmwrite(tmp_path / "-a.mtx", K)
    np.savetxt(tmp_path / "my load.txt", M[0])
    assert main([*shlex.split(words), "--html", "page.html"]) == 0
    sent = capsys.readouterr().out
    text = html.unescape((tmp_path / "page.html").read_text(encoding="utf-8"))
    footer = re.search("<footer>.*</footer>", text, re.DOTALL)[0]
    assert "upload/" not in footer and "own files: " in footer
    repeated = run_elsewhere(re.search("<pre>ssa-explorer (.*)</pre>", footer)[1])
    assert repeated.splitlines()[-1] == sent.splitlines()[-1], "the link names their content"


def test_a_switch_stands_alone_and_a_negative_value_is_joined_to_its_flag():
    run = Run("gallery/grcar:30", ("pinv",), m=9, recurrence=True, task="funm", t="-10j")
    assert command_line.of_run(run).endswith(" --seed 0 --recurrence --task funm --t=-10j")
    assert "--recurrence" not in command_line.of_study(Study(), files={})


def test_the_command_includes_the_reference_and_finds_a_studys_variables(cache):
    scene = Scene(Run("gallery/grcar:30", ("pinv",), m=9))
    comparison = Comparison.of(scene, lambda runs: list(map(View, runs)))
    assert "--methods full,pinv " in repeating.of_run(comparison).commands

    data = mat_bytes({"K": np.eye(3), "M": np.tri(3)})
    name = matrices.import_matrix(data, "beam.mat", variable="M")
    first, second = repeating.of_study(Study.of_kind("sgmres", matrices=(name,)))[0].splitlines()
    assert first.startswith("ssa-explorer run beam.mat --variable M ") and name in second
