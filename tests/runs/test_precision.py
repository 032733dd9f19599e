"""The limits that move when a run stores its basis in single precision."""

import numpy as np

from ssa_explorer.charts import run_charts
from ssa_explorer.runs import cost, link
from ssa_explorer.runs.run import Run
from tests.runs.test_results import computed

SINGLE = Run("gallery/convdiff3d:8", ("full", "truncated"), k=1, m=90, precision="single")


def edges(run):
    charts = run_charts.main_charts([], run, run.m, False)
    return [[zone["y0"] for zone in chart.figure["layout"]["shapes"][:2]] for chart in charts[:3]]


def test_the_curves_level_off_at_the_noise_zone():
    full, truncated = computed(SINGLE).traces.values()
    (top, _), _, (_, bottom) = edges(SINGLE)
    assert top < truncated.cond[-1] < 1e3 * top and bottom / 30 < full.residual[-1] < bottom
    assert np.abs(full.cond - 1).max() < 1e-5


def test_restarts_take_the_residual_past_single_precision():
    run = SINGLE.changed(restart=30, m=120)
    assert edges(run)[2][1] == 1e-16 and computed(run).traces["full"].residual[-1] < 1e-12


def test_the_usual_bound_follows_the_precision_and_a_chosen_one_stays():
    assert SINGLE.bound == 2e5 and SINGLE.changed(precision="double").bound == 1e12
    assert Run(bound=1e4).changed(precision="single").changed(precision="double").bound == 1e4
    assert link.from_query({"precision": "single", "bound": "1e12"})[1] == []
    assert "at most 1e7" in link.from_query({"precision": "single", "bound": "1e9"})[1][0]
    assert "precision" not in link.to_query(Run())


def test_the_memory_estimate_drops_by_half_the_basis():
    size = cost.Size(10**6, 5 * 10**6, False)
    double, single = (
        cost.memory(Run(m=200, precision=p), "pinv", size) for p in ("double", "single")
    )
    assert double - single == 4 * 200 * size.n
