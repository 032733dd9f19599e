"""Figures, scripts and tables of a comparison, against the numbers that they should hold."""

import csv
import functools
import io
import re
import runpy
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_hex
from PIL import Image

from ssa_explorer import cli, matrices
from ssa_explorer.figures import drawing, figure_content
from ssa_explorer.figures.script import python_script
from ssa_explorer.results import exports, report, result_format
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.view import State, Status, View
from ssa_explorer.runs import methods
from ssa_explorer.runs.link import Compared, Scene
from ssa_explorer.runs.run import Run
from ssa_explorer.workers.execute import Workspace, execute, request_for
from tests.browser import ROOT
from tests.terminal import command_pool  # noqa: F401

RUN = Run("gallery/helmholtz:12", ("truncated", "pinv"), m=20, k=3)
SCENE = Scene(
    RUN, pinned=replace(RUN, precond="jacobi", seed=7), compared=Compared("sketch", ("dct",))
)


@functools.cache
def result(run, method):
    return result_format.decode(execute(request_for(run, methods.get(method)), Workspace())[1])


def computed(run):
    view = View(run, matrices.facts_of(matrices.load_named(run.matrix)))
    for name in run.methods:
        view.methods[name] = Status(State.DONE, result(run, name))
        view.keys[name] = run.result_key(name, view.facts)
    return view


def compare(scene=SCENE):
    return Comparison.of(scene, lambda runs: list(map(computed, runs)))


def composed(one):
    return drawing.compose(one.charts, one.legend, one.caption, 6.7)


def legend(one):
    (box,) = composed(one.only("residual")).legends  # that panel has every curve
    pairs = zip(box.texts, box.legend_handles, strict=True)
    return {text.get_text(): line.get_marker() for text, line in pairs}


def curves(axes):
    return [line.get_ydata().tolist() for line in axes.lines if line.get_marker() == "None"]


def test_the_panels_hold_the_numbers_and_each_curve_has_its_own_marker():
    comparison = compare()
    made = figure_content.of_run(comparison, {})
    figure = composed(made)
    cond, spectrum, residual = map(curves, figure.axes)
    for view in (comparison.main, *comparison.others):
        for trace in view.traces.values():
            assert trace.cond.tolist() in cond and trace.residual.tolist() in residual
            assert trace.singular_values(20).tolist() in spectrum
    assert (len(spectrum), len(residual)) == (6, 8)  # GMRES is only among the residuals
    assert len({line.get_marker() for line in figure.legends[0].legend_handles}) == 8
    assert "k = 3; s = 40; sketch = dct, srht; seed = 0" in made.caption
    assert made.caption.startswith("Complex Helmholtz, size 12, N = 144")


def test_a_figure_follows_the_look_and_has_no_cursor():
    comparison = compare(Scene(RUN, gmres=False))
    look = {"at": "7", "hide": "truncated", "zoom.cond.y": "0,2", "zoom.residual.x": "a,b"}
    cond, spectrum, _ = composed(figure_content.of_run(comparison, look)).axes
    trace = comparison.main.traces["pinv"]
    assert curves(cond) == [trace.cond.tolist()]
    assert curves(spectrum) == [trace.singular_values(7).tolist()]
    assert cond.get_ylim() == (1, 100) and "= 7" in spectrum.get_title("left")


@pytest.mark.parametrize("values", [(2, 10), (2, 3, 10), (4, 10)])
def test_what_is_hidden_stays_hidden_whatever_else_is_compared(values):
    comparison = compare(Scene(RUN, 0, False, replace(RUN, k=4), Compared("k", values)))

    every = legend(figure_content.of_run(comparison, {}))

    def hidden_by(keys):
        shown = legend(figure_content.of_run(comparison, {"hide": keys}))
        assert shown.items() <= every.items(), "the others keep their markers"
        return every.keys() - shown.keys()

    assert hidden_by("pinv.k:10") == {"pinv, k = 10"}
    assert hidden_by("k:10") == {"pinv, k = 10", "truncated, k = 10"}
    assert hidden_by("pin.pinv") == {"pinv, pinned k = 4"}
    rest = figure_content.of_run(comparison, {"hide": "pinv"})
    assert {label.partition(",")[0] for label in legend(rest)} == {"truncated"}
    assert rest.caption.endswith("Beside it: pinned k = 4.")
    assert "; k = 3, 10; " in figure_content.of_run(comparison, {"hide": "k:2"}).caption


def test_a_caption_and_a_legend_say_what_a_comparison_leaves_open():
    scene = Scene(RUN, pinned=replace(RUN, k=2), compared=Compared("seed", (1,)))
    made = figure_content.of_run(compare(scene), {})
    assert made.caption.endswith("pinned k = 2, seed = 0.")
    assert "full (GMRES), seed = 0" in legend(made)
    hidden = figure_content.of_run(compare(scene), {"hide": "full,truncated,pinv"})
    assert hidden.caption.endswith("Every curve was hidden.")


def test_a_pinned_run_that_equals_the_reference_is_named_in_the_caption():
    made = figure_content.of_run(compare(Scene(RUN, pinned=replace(RUN, methods=("full",)))), {})
    assert made.caption.endswith("Beside it: pinned.")


def test_a_figure_follows_the_axis_and_the_steps_that_the_page_shows():
    def residuals(look):
        chart = figure_content.of_run(comparison, look).only("residual").charts[0]
        return {trace["legendgroup"]: trace["x"] for trace in chart.figure["data"]}

    comparison = compare(Scene(Run("gallery/laplacian:20", ("pinv",), m=60, precond="ilu")))
    assert len(residuals({})["pinv"]) < 20 < len(residuals({"steps": "all"})["pinv"])
    seconds = report.summarise(comparison.main.traces["pinv"], 1e12).seconds
    assert residuals({"steps": "all", "axis": "seconds"})["pinv"][-1] == pytest.approx(seconds)


def test_the_script_draws_the_ritz_values(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    found = {"__name__": "__main__"}
    with drawing.mpl.rc_context():
        exec(python_script(Scene(replace(RUN, task="eigs"))), found)
    drawn = [line.get_ydata().tolist() for line in found["axes"][3].lines]
    assert drawn == [trace.ritz_values[20].imag.tolist() for trace in found["traces"].values()]


@pytest.mark.parametrize(("width", "millimetres"), [("column", 85), ("page", 170)])
def test_files_have_the_width_of_the_journal(width, millimetres):
    made = figure_content.of_run(compare(Scene(replace(RUN, restart=8))), {}, True).only("residual")
    pdf = made.render("pdf", width)
    points = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1])
    assert points == pytest.approx(millimetres / 25.4 * 72)
    assert b"/Type3" not in pdf and b"/FontFile2" in pdf
    pixels = np.asarray(Image.open(io.BytesIO(made.render("png", width))))
    assert pixels.shape[1] == int(millimetres / 25.4 * 600)
    assert pixels[:, [0, -1]].min() == pixels[[0, -1]].min() == 255, "nothing is cut off"


def test_a_name_stays_text_and_a_method_without_a_result_is_named():
    comparison = compare(Scene(RUN, gmres=False))
    main = comparison.main
    main.facts = replace(main.facts, title=r"$\nope{$ <b> 行列")
    main.methods = {name: Status(State.RUNNING) for name in main.methods}
    svg = figure_content.of_run(comparison, {}).render("svg", "page").decode()
    assert r"$\nope{$ &lt;b&gt;" in svg and "Without a result: truncated; pinv." in svg


def test_the_script_repeats_and_draws_every_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    (tmp_path / "script.py").write_text(python_script(SCENE), encoding="utf-8")
    with drawing.mpl.rc_context():
        found = runpy.run_path("script.py", run_name="__main__")
    expected = [trace for view in compare().all for trace in view.traces.values()]
    assert sorted(curve.get_ydata().tolist() for curve in found["axes"][2].lines) == sorted(
        trace.residual.tolist() for trace in expected
    )
    assert {"pinv, pinned seed = 7, precond = jacobi", "pinv, sketch = srht"} < {*found["traces"]}
    colours = {line.get_label(): to_hex(line.get_color()) for line in found["axes"][2].lines}
    page = figure_content.of_run(compare(), {})
    assert colours == {one.label.replace(" (GMRES)", ""): one.line["color"] for one in page.legend}
    assert page.caption.partition("; ")[2] == found["caption"].partition("; ")[2]
    assert (tmp_path / "repeat_run.pdf").read_bytes().startswith(b"%PDF")


def test_tables_keep_the_released_columns_and_say_whose_each_row_is():
    comparison = compare()
    text = exports.curves_csv(comparison)
    released = "matrix,method,m,cond,cond_estimate,residual,residual_estimate,updates,link,"
    assert text.startswith(released)
    rows = list(csv.DictReader(io.StringIO(text)))
    assert {(row["run"], row["sketch"], row["seed"]) for row in rows} == {
        ("main", "srht", "0"),
        ("reference", "srht", "0"),
        ("compared", "dct", "0"),
        ("pinned", "srht", "7"),
        ("reference", "srht", "7"),
    }
    trace = comparison.main.traces["truncated"]
    assert [float(row["new_share"]) for row in rows[:20]] == trace.new_share.tolist()
    as_json = exports.as_json(comparison.main)["methods"]["truncated"]
    assert as_json["new_share"] == trace.new_share.tolist()
    values = list(csv.DictReader(io.StringIO(exports.singular_values_csv(comparison, 9))))
    first, last = values[0], values[8]
    ratio = float(first["singular_value"]) / float(last["singular_value"])
    assert ratio == pytest.approx(trace.cond[8], rel=1e-6)


@pytest.mark.usefixtures("command_pool")
def test_the_command_writes_a_figure_and_singular_values(tmp_path):
    files = [f"--figure={tmp_path / 'f.SVG'}", f"--singular-values={tmp_path / 'values.csv'}"]
    assert cli.main(["run", "grcar:60", "--methods", "pinv", "--m", "9", *files]) == 0
    svg = (tmp_path / "f.SVG").read_text(encoding="utf-8")
    assert "size 60, N = 60; k = 5; s = 18; sketch = srht; seed = 0" in svg
    assert (tmp_path / "values.csv").read_bytes().count(b"\n") == 1 + 9


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("run grcar:60 --figure f.jpg", "must end in .pdf, .svg or .png"),
        ("run grcar:60 --figure nowhere/f.pdf", "existing folder"),
        ("run grcar:60 --figure-width column", "need --figure"),
        ("study sgmres gallery --figure f.pdf --figure-panel cond", "from profile, matrices"),
    ],
)
def test_a_mistake_is_named_before_anything_is_computed(cache, capsys, words, cause):
    assert cli.main(words.split())
    assert cause in capsys.readouterr().err
    assert not (cache / "results").exists()


def test_matplotlib_is_imported_only_for_a_figure():
    code = "import sys, ssa_explorer.cli; print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "False\n"
