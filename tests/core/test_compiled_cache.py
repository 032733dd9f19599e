"""The compiled code on disk, in a copy of `ssa_core` that a test may edit."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ssa_core as ssa

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("numba"), reason="needs Numba")

# The cheapest kernel to compile. It calls no helper, so `copy` gives it one from another file.
SKETCH = """
import json, sys, numpy as np, ssa_core as ssa
from numba.core import event
with event.install_recorder("numba:compile") as compiling:
    total = abs(ssa.make_sketch("countsketch", 9, 3) @ np.eye(9)[0]).sum()
print(json.dumps({"total": total, "compiled": bool(compiling.buffer)}))
"""
COMPILED, LOADED = {"total": 1, "compiled": True}, {"total": 1, "compiled": False}


def python(script, folder, **variables):
    environment = {name: text for name, text in os.environ.items() if "NUMBA" not in name}
    environment |= {"PYTHONPATH": str(folder), **variables}
    run = [sys.executable, "-c", script]
    return json.loads(subprocess.check_output(run, cwd=folder, env=environment))


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture
def copy(tmp_path):
    """The folder of the twins."""
    core = tmp_path / "ssa_core"
    shutil.copytree(Path(ssa.__file__).parent, core, ignore=shutil.ignore_patterns("__pycache__"))
    twins = core / "_kernels" / "compiled"
    edit(twins / "vectors.py", "sums[s + i]) * scale", "sums[s + i]) * square(scale)")
    return twins


def test_an_edit_to_a_helper_in_another_file_takes_effect(copy, tmp_path):
    assert python(SKETCH, tmp_path) == COMPILED
    edit(copy / "jit.py", "return x.real * x.real", "return 7 * x.real * x.real")
    assert python(SKETCH, tmp_path) == {"total": 7, "compiled": True}
    assert len(list(copy.rglob("*.nbc"))) == 1, "the old code is removed"


def test_a_damaged_file_is_compiled_again_and_mended(copy, tmp_path):
    python(SKETCH, tmp_path)
    for pattern, share_left in [("*.nbi", 0), ("*.nbc", 0.5)]:
        (path,) = copy.rglob(pattern)
        os.truncate(path, int(share_left * path.stat().st_size))
        assert python(SKETCH, tmp_path) == COMPILED
    assert python(SKETCH, tmp_path) == LOADED


@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache folder as Linux does")
def test_a_read_only_installation_caches_in_the_users_folder(copy, tmp_path):
    (copy / "__pycache__").touch()  # even root cannot make a folder where a file stands
    home = {"XDG_CACHE_HOME": str(tmp_path / "home")}
    assert [python(SKETCH, tmp_path, **home) for _ in range(2)] == [COMPILED, LOADED]
    assert len(list((tmp_path / "home").rglob("*.nbc"))) == 1, "nothing else was compiled"
    assert python(SKETCH, tmp_path, XDG_CACHE_HOME=str(copy / "jit.py")) == COMPILED


def test_numba_can_be_turned_off(tmp_path):
    script = """
import json, sys, numpy as np, ssa_core as ssa
ssa.solve(np.eye(3), np.ones(3))
print(json.dumps("numba" in sys.modules))
"""
    assert python(script, Path(ssa.__file__).parents[1], SSA_NUMBA="0") is False
