"""Runs for f(A)b and eigenvalues: their links and keys, and all that is made of their results."""

import csv
import json
import shlex

import numpy as np
import pytest
import scipy.linalg

import ssa_core as ssa
from ssa_explorer import load_matrix
from ssa_explorer.cli import main
from ssa_explorer.figures import figure_content
from ssa_explorer.results import reading
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.runs import link
from ssa_explorer.runs.run import Run
from ssa_explorer.studies import link as study_link
from tests.runs.test_results import computed
from tests.terminal import command_pool  # noqa: F401
from tests.viewer.test_saved import parts_of

MATRIX = "gallery/helmholtz:12"


@pytest.mark.parametrize(
    ("text", "t"),
    [("-30.0", -30), ("−10i", -10j), ("1 2j", 1 + 2j), ("1 - 2j", 1 - 2j), ("auto", -100)],
)
def test_t_as_people_type_it(text, t):
    run, problems = link.from_query({"task": "funm", "t": text})
    assert (run.arguments("full")["t"], problems) == (t, [])
    assert link.from_query(link.to_query(run)) == (run, [])


@pytest.mark.parametrize(
    ("task", "name", "text"),
    [
        *(("funm", "t", text) for text in ("0", "nan", "inf", "soon")),
        *[("funm", "precond", "ilu"), ("eigs", "restart", "30"), ("solve", "nev", "3")],
        *[("eigs", "which", "XL"), ("eigs", "nev", "0"), ("funm", "f", "sin")],
    ],
)
def test_a_setting_that_is_bad_or_of_another_task_is_named(task, name, text):
    run, (problem,) = link.from_query({"task": task, name: text})
    assert run == Run(task=task) and problem.startswith(f"{name} = ")


def test_studies_and_pins_keep_to_their_task():
    assert "not a setting" in study_link.from_query({"task": "eigs"})[1][0]
    assert link.Scene(Run(task="eigs"), pinned=Run()).beside == []


def test_the_curve_is_the_error_of_the_function_asked_for():
    run = Run(MATRIX, ("full",), m=12, task="funm", t="-3j")
    A, b = load_matrix(MATRIX).A.toarray(), ssa.random_vector(144, 0)
    exact, basis = scipy.linalg.expm(-3j * A) @ b, ssa.arnoldi(A, b, 12, method="full")
    x = np.linalg.norm(b) * basis.V[:, :12] @ scipy.linalg.expm(-3j * basis.H[:12])[:, 0]
    error = np.linalg.norm(x - exact) / np.linalg.norm(exact)
    assert computed(run).traces["full"].residual[-1] == pytest.approx(error, rel=1e-6)


def test_errors_that_mean_nothing_get_no_verdict():
    run = Run("gallery/laplacian:8", ("full", "pinv"), m=20, task="funm", f="log", t="-1")
    view = computed(run)
    assert view.traces["pinv"].note and not reading.verdicts_of(view, view)


@pytest.mark.parametrize("b", ["random", "e1"])
def test_full_arnoldi_is_not_measured_against_itself(b):
    run = Run("gallery/laplacian:12", ("full",), m=60, task="funm", t="-3", b=b)
    errors = computed(run).traces["full"].residual
    assert 1e-16 < np.nanmin(errors) < 1e-13


@pytest.mark.parametrize("task", ["funm", "eigs"])
def test_the_defaults_show_truncated_fall_behind(task):
    view = computed(Run(methods=("full", "truncated", "pinv"), task=task))
    full, truncated, pinv = (trace.residual[-1] for trace in view.traces.values())
    assert max(full, pinv) < 1e-10 and truncated > 1e-8


def test_a_figure_joins_the_evaluated_steps_and_names_the_step_of_its_ritz_values():
    view = computed(Run(MATRIX, ("pinv",), m=50, task="eigs", nev=2))
    view.keys["pinv"], trace = "key", view.traces["pinv"]
    assert 35 not in trace.ritz_values
    made = figure_content.of_run(Comparison(link.Scene(view.run), view), {"at": "35"})
    every, wanted = made.charts[3].figure["data"]
    assert "m = 34" in made.charts[3].subtitle and "nev = 2" in made.caption
    assert np.array_equal(every["x"] + 1j * every["y"], trace.ritz_values[34])
    assert len(wanted["x"]) == 2 and made.render("svg", "page")


@pytest.mark.usefixtures("command_pool")
def test_the_command_and_its_files_carry_the_task(tmp_path, capsys):
    files = {name: tmp_path / name for name in ("out", "ritz-values", "html")}
    flags = shlex.split("--task eigs --which sr --m 70 --methods full --json")
    assert main(["run", MATRIX, *flags, *(f"--{name}={path}" for name, path in files.items())]) == 0
    printed = json.loads(capsys.readouterr().out)
    leftmost = min(np.linalg.eigvals(load_matrix(MATRIX).A.toarray()), key=np.real)
    assert complex(*printed["methods"]["full"]["ritz_values"][0]) == pytest.approx(leftmost)
    assert "task=eigs&which=SR" in printed["link"] and isinstance(printed["reading"], str)
    curves, ritz = (
        list(csv.DictReader(files[name].read_text().splitlines()))
        for name in ("out", "ritz-values")
    )
    assert {row["task"] for row in curves} == {"eigs"}
    assert float(ritz[0]["real"]) == pytest.approx(leftmost.real)
    page = files["html"].read_text(encoding="utf-8")
    assert "--task eigs --which SR" in page
    assert parts_of(page)["sheet"]["tables"][0]["columns"][1]["title"] == "Beside full Arnoldi"
