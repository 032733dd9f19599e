"""A worker never waits for the compiler, and takes up the compiled code once that is on disk."""

import contextlib
import shutil
from pathlib import Path

import numpy as np
import psutil
import pytest
from filelock import FileLock

import ssa_core as ssa
from ssa_explorer import load_matrix
from ssa_explorer.runs.run import Run
from ssa_explorer.workers.watch import Watcher
from tests.browser import wait_until
from tests.rounding import HAS_NUMBA, computing_with

pytestmark = pytest.mark.skipif(not HAS_NUMBA, reason="needs Numba")

MATRIX = "gallery/grcar:500"


def worker_rounds_as(kernels, pool, seed):
    watcher, run = Watcher(pool, "visitor"), Run(MATRIX, ("pinv",), m=30, seed=seed)
    wait_until(lambda: not watcher.look([run])[0].is_active)
    status = watcher.look([run])[0].methods["pinv"]
    assert not status.error
    A, b = load_matrix(MATRIX).A, ssa.random_vector(500, seed)
    with computing_with(kernels):
        expected = ssa.trace(A, b, 30, s=60, seed=seed)
    return np.array_equal(status.trace.H, expected.H)


def compilers():
    found = []
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if "ssa_explorer.workers.kernels" in child.cmdline():
                found.append(child)
    return found


def test_a_worker_with_damaged_code_uses_numpy_until_its_child_has_compiled(
    new_pool, cache, tmp_path, monkeypatch
):
    from numba.core.caching import UserProvidedCacheLocator

    from ssa_core._kernels.compiled import dense

    code = list(Path(dense.largest[np.dtype(float)].stats.cache_path).glob("*.nb[ic]"))
    folder = tmp_path / UserProvidedCacheLocator.get_suitable_cache_subpath(dense.__file__)
    folder.mkdir()
    for file in code:
        (folder / file.name).touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    with FileLock(cache / "compiling.lock"):  # the child waits for this
        assert worker_rounds_as("numpy", new_pool, seed=0)
        assert not any(file.stat().st_size for file in folder.iterdir()), "the worker compiled"
        # Do the child's work for it: at its low priority, a busy machine would take minutes.
        for file in code:
            shutil.copy(file, folder)
        (child,) = wait_until(compilers)
        child.kill()
        wait_until(lambda: child.status() == psutil.STATUS_ZOMBIE and child.num_threads() == 1)
    assert worker_rounds_as("numba", new_pool, seed=1)
