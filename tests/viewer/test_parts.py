"""What the browser is sent, against the core's own results."""

import dataclasses
import json

import numpy as np
import pytest

import ssa_core as ssa
from ssa_explorer import load_matrix
from ssa_explorer.charts.series import series_of
from ssa_explorer.matrices import MatrixFacts
from ssa_explorer.results import frames, report
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.view import State, Status, View
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.run import Run
from ssa_explorer.viewer import numbers, run_sheet
from ssa_explorer.viewer.parts import Part, Sender, to_json
from tests.crowd import unpacked
from tests.runs.test_results import computed

A = load_matrix("gallery/helmholtz:12").A
B = ssa.random_vector(144)


@pytest.mark.parametrize("restart", [None, 25])
def test_the_table_at_a_step_is_that_of_a_run_that_ends_there(restart):
    options = {"method": "truncated", "k": 1, "s": 140, "restart": restart}
    totals = numbers.totals(ssa.trace(A, B, 60, **options), 1e4)
    assert 1 < totals["basis_size"][-1] < 25
    for step in (1, 7, 25, 26, 60):
        summary = report.summarise(ssa.trace(A, B, step, **options), 1e4)
        for name in ("basis_size", "best_residual", "vector_updates"):
            assert totals[name][step - 1] == pytest.approx(getattr(summary, name), rel=1e-6)


@pytest.mark.parametrize("method", ["full", "truncated", "pinv"])
def test_the_pattern_and_the_spectra_are_those_of_the_basis(method):
    options = {"method": method, "k": 3, "s": 80}
    trace, result = ssa.trace(A, B, 30, **options), ssa.arnoldi(A, B, 30, **options)
    marked = np.zeros((31, 30), bool)
    for step, first, last in numbers.pattern_runs(trace):
        marked[first - 1 : last, step - 1] = True
    np.testing.assert_array_equal(marked, np.triu(result.H) != 0)

    found = frames.compute("spectrum", trace, frames.replayed_steps(trace)).thinned(4)
    assert list(found.steps) == list(range(2, 31, 4))
    for step, values in zip(found.steps, np.split(found.values, found.ends[:-1]), strict=True):
        np.testing.assert_allclose(values, np.linalg.svd(result.V[:, :step])[1], rtol=1e-6)


def test_a_long_run_is_thinned_to_round_steps_and_its_pattern_loses_no_mark():
    rng = np.random.default_rng(0)
    H = np.triu(rng.random((1235, 1234)) < 0.1).astype(float)
    long = dataclasses.replace(ssa.trace(A, B, 2), cond=np.ones(1234), H=H)
    steps = frames.replayed_steps(long)
    assert steps == (1, 2, 5, 10, 20, 25, *range(50, 1234, 50), 1234)
    runs, marked = numbers.pattern_runs(long), np.zeros(H.shape, bool)
    for step, first, last in runs:
        marked[first - 1 : last, step - 1] = True
    assert len(runs) <= 12_000 < H.sum() and marked[H != 0].all()


def test_a_button_changes_what_it_says_unless_it_is_out_of_date():
    def shown(s, *beside):
        view = computed(Run("gallery/convdiff2d:40", ("full", "truncated"), s=s, m=100))
        return Comparison(Scene(view.run), view, beside)

    short = shown(101)
    button = run_sheet.notes(short)[0].button
    assert button.label == "Raise s to 200, to follow GMRES"
    assert run_sheet.changes(short, button.action) == {"s": 0}
    assert not run_sheet.changes(short, button.label)
    assert not run_sheet.changes(shown(200), button.action)
    assert not run_sheet.notes(shown(101, short.main)), "it would not be true of every run"


def test_numbers_arrive_whatever_their_size():
    for values in ([1 / 3, np.inf, np.nan, 0.0], [1e-300, 1e300], [2**24 + 1], []):
        arrived = json.loads(to_json(np.array(values)), object_hook=unpacked)
        np.testing.assert_allclose(arrived, values, rtol=1e-7)


def test_a_part_is_written_once_for_all_and_sent_once_to_each():
    written = []

    def part(steps):
        return Part("grows", steps, lambda after: written.append((after, steps)))

    senders = [Sender() for _ in range(20)]
    for steps in (5, 5, 9, 2):
        messages = {sender.news([part(steps)]) for sender in senders}
        assert len(messages) == 1
    assert written == [(0, 5), (5, 9), (0, 2)]
    assert senders[0].news([part(2)]) is None
    assert json.loads(senders[0].news([])) == {"names": [], "parts": {}}


@pytest.mark.parametrize("methods", [("full", "pinv"), ("full", "truncated", "pinv", "omp")])
def test_any_number_of_runs_get_lines_and_labels_of_their_own(methods):
    facts = MatrixFacts(**dict.fromkeys(field.name for field in dataclasses.fields(MatrixFacts)))

    def view(k):
        run = Run(methods=methods, k=k)
        keys = {name: run.result_key(name, facts) for name in methods}
        return View(run, facts, methods=dict.fromkeys(methods, Status(State.WAITING)), keys=keys)

    main, *others = map(view, range(1, 9))
    series = series_of(Comparison(Scene(main.run), main, others))
    expected = [f"{name}, k = {k}" for name in methods[1:] for k in range(1, 9)]
    assert [one.label for one in series] == ["full (GMRES)", *expected]
    assert len({one.group for one in series}) == len(series)
    assert len({str(one.line) for one in series}) == len(series)
