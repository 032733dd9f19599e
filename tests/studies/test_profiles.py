import json
import math

import pytest

from ssa_explorer.charts import studies as charts
from ssa_explorer.studies import profiles, results, sweeps
from ssa_explorer.studies.results import Case, Outcome
from ssa_explorer.studies.study import Study
from ssa_explorer.studies.sweeps import GridPoint

FAILED = Outcome(error="killed")
METHODS = ("truncated", "pinv", "lookahead")


def cases_of(study, rows, measure="basis_size"):
    """A row that is shorter than the list of methods is unfinished."""
    return [
        Case(run, run.matrix).given(
            {
                method: FAILED if value is None else Outcome(**{measure: value})
                for method, value in zip(study.methods, row, strict=False)
            }
        )
        for run, row in zip(study.runs(), rows, strict=True)
    ]


def test_the_profile_of_a_table_worked_by_hand():
    study = Study(methods=METHODS, m=100)
    cases = cases_of(study, [(50, 100, 100), (None,) * 3, (20, 80, None), (60, 40, 30), (5, 99)])
    first, second, third = profiles.standings(study, cases)
    assert (first.method, first.losses, first.wins, first.reached) == ("pinv", (1, 1, 1.5), 2, 1)
    assert (second.method, second.mean) == ("truncated", pytest.approx(2))
    assert (third.losses, third.failures) == ((1, math.inf, 2), 1)

    drawn = {one["name"]: one for one in charts.profile(study, cases).figure["data"]}
    assert drawn["truncated"]["x"][:-1] == [1, 2, 4]
    assert drawn["truncated"]["y"] == pytest.approx([1 / 3, 2 / 3, 1, 1])
    assert drawn["lookahead ★"]["y"][-1] == pytest.approx(2 / 3)
    truncated, _, lookahead = charts.by_matrix(study, cases).figure["data"]
    assert (truncated["y"], truncated["customdata"]) == ([20, 50, 60], [2, 0, 3])
    assert lookahead["y"] == [None, 100, 30]
    # Side by side over their matrix, so that tied points do not hide each other.
    for place, (left, right) in enumerate(zip(truncated["x"], lookahead["x"], strict=True), 1):
        assert place - 0.5 < left < right - 0.3 < right < place + 0.5
    assert len({entry.marker for entry in charts.legend(study)} - {""}) == len(study.methods)
    assert results.failures(cases) == [
        f"{study.matrices[1]}: killed",
        f"{study.matrices[2]} (lookahead): killed",
    ]


def test_digits_are_lost_only_above_the_tolerance():
    study = Study.of_kind("sgmres", methods=METHODS)
    rows = [(1e-5, 1e-9, 0.0), (1e-1, 1e-3, math.inf), (None, 1e-2, 1e-2), (), ()]
    found = [profiles.losses(study, case) for case in cases_of(study, rows, "residual")[:3]]
    assert [list(row.values()) for row in found] == [
        pytest.approx(row) for row in ([3, 0, 0], [2, 0, math.inf], [math.inf, 0, 0])
    ]


def test_a_sweep_gives_the_median_and_the_range_over_its_seeds():
    study = Study.of_kind("sweep", methods=("pinv",), k=(2, 5), s=(200, 300), seed=(0, 1, 2))
    by_seed = {0: 0, 1: 30, 2: 4}
    rows = [[run.k * 10 + run.s // 100 + by_seed[run.seed]] for run in study.runs()]
    rows[-1] = [None]
    cases = cases_of(study, rows)
    spreads = sweeps.spreads(cases)
    (cells,) = charts.heat_map(study, spreads, "pinv", "srht").figure["data"]
    assert cells["z"] == [[26, 56], [27, 68]]
    typical = cases[cells["customdata"][1][0]].run
    assert (typical.k, typical.s, typical.seed) == (2, 300, 2)
    by_k, by_s = charts.sweep_lines(study, spreads, GridPoint(2, 200, "srht"))
    (line,) = by_k.figure["data"]
    assert line["y"] == [26, 56]
    assert (line["error_y"]["arrayminus"], line["error_y"]["array"]) == ([4, 4], [26, 26])
    assert by_s.figure["data"][0]["y"] == [26, 27]


def test_a_basis_that_was_cut_short_is_pointed_out():
    (run,) = Study(matrices=("gallery/grcar:9",), methods=METHODS).runs()
    lost = {"steps": 40, "stop": "sketch-lost-vector"}
    outcomes = {"truncated": Outcome(basis_size=40, **lost), "pinv": Outcome(basis_size=9, **lost)}
    (remark,) = results.remarks([Case(run, "A", outcomes=outcomes)])
    assert remark.startswith("Ended early: A (truncated). The sketch mapped")


@pytest.mark.parametrize("kind", ["basis-size", "sgmres"])
def test_names_stay_text_in_charts_and_in_the_csv(kind):
    study = Study.of_kind(kind, matrices=("gallery/grcar:9",), methods=("pinv",))
    cases = [Case(study.runs()[0], "=<b>$x$", outcomes={"pinv": Outcome(basis_size=3)})]
    drawn = json.dumps(charts.by_matrix(study, cases).figure, allow_nan=False)
    assert "<b>" not in drawn
    assert "&lt;b&gt;" in drawn
    assert results.to_csv(cases).splitlines()[1].startswith("'=<b>$x$,pinv,3,")
