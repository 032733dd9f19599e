"""The frames of a replay, from real workers."""

from dataclasses import replace

import numpy as np

import ssa_core as ssa
from ssa_explorer.results import frames, reading
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.run import Run
from ssa_explorer.viewer.sources import RunSource
from ssa_explorer.workers.replay import FrameWatcher
from ssa_explorer.workers.watch import Watcher
from tests.browser import wait_until

SMALL = Run("gallery/grcar:500", ("pinv",), m=30)


def finish(pool, run):
    watcher = Watcher(pool, f"seed {run.seed}")
    wait_until(lambda: not watcher.look([run])[0].is_active)
    (view,) = watcher.look([run])
    return {view.keys[name]: trace for name, trace in view.traces.items()}


def test_frames_give_way_to_a_run(pool):
    traces = finish(pool, replace(SMALL, methods=("pinv", "truncated", "omp"), m=200, s=400))
    watcher = FrameWatcher(pool, "first")
    assert watcher.look(traces).is_busy
    (view,) = Watcher(pool, "second").look([replace(SMALL, seed=1)])
    assert view.methods["pinv"].place == 1
    finish(pool, replace(SMALL, seed=1))
    assert len(watcher.look(traces).frames) < 3
    wait_until(lambda: len(watcher.look(traces).frames) == 3)


def test_the_last_spectrum_comes_from_the_worker(pool, monkeypatch):
    source = RunSource(Watcher(pool, "visitor"))
    source.show(Scene(SMALL, gmres=False), False)
    monkeypatch.setattr(frames, "compute", None)  # in this process only
    wait_until(lambda: not source.comparison.is_active)
    (numbers,) = (part for part in source.update().parts if part.name.startswith("numbers"))
    expected = np.linalg.svd(source.comparison.main.traces["pinv"].R, compute_uv=False)
    np.testing.assert_allclose(numbers.content(0)["frames"]["spectrum"]["y"], expected, rtol=1e-6)


def test_an_ended_run_is_read_once_while_its_frames_wait(pool, monkeypatch):
    finish(pool, SMALL)
    source, readings, read = RunSource(Watcher(pool, "visitor")), [], reading.read
    monkeypatch.setattr(reading, "read", lambda *given: readings.append(1) or read(*given))
    source.show(Scene(SMALL, gmres=False), False)
    pool.slots = 0
    assert all(source.update().is_busy for _ in range(5)) and len(readings) == 1
    pool.cancel("visitor frames")  # as when the connection drops for a while
    pool.slots = 1
    wait_until(lambda: not source.update().is_busy)
    assert source.update().parts[-1].name.startswith("spectrum")


def test_what_is_shown_next_does_not_wait_for_the_frames(pool):
    finish(pool, SMALL)
    source = RunSource(Watcher(pool, "visitor"))
    pool.slots = 0
    for with_estimates, expected in ((False, "exact"), (True, "exact; thin: estimates")):
        source.show(Scene(SMALL, gmres=False), with_estimates)
        sheet = source.update().parts[0].content(0)
        assert sheet.groups[0].charts[0].subtitle == expected


def test_saving_a_page_need_not_wait_for_the_queue(pool):
    finish(pool, SMALL)
    source, later = RunSource(Watcher(pool, "visitor")), Watcher(pool, "later")
    source.show(Scene(SMALL, gmres=False), False)
    pool.slots = 0
    queued = [replace(SMALL, m=300, s=600, seed=seed) for seed in range(500)]
    later.look(queued)
    assert not source.save({})
    pool.slots = 1
    assert "<h1>Grcar" in wait_until(lambda: source.save({})).text
    assert later.look(queued)[-1].is_active


def test_a_result_that_is_not_on_the_disk_has_frames_too(pool):
    trace = ssa.trace(np.diag(np.arange(1.0, 30)), np.ones(29), 9, k=1)
    watcher = FrameWatcher(pool, "visitor")
    wait_until(lambda: not watcher.look({"unsaved": trace}).is_busy)
    found = watcher.look({"unsaved": trace}).frames["spectrum", "unsaved"]
    np.testing.assert_allclose(found.values[6:10], trace.singular_values(4), rtol=1e-6)
