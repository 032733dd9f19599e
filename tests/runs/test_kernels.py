"""A worker never waits for the compiler."""

import subprocess

import pytest

from ssa_core._kernels import switch
from ssa_explorer.workers import kernels

pytest.importorskip("numba")


def test_a_worker_uses_numpy_until_its_child_has_compiled(monkeypatch):
    state = {"cached": False, "exit": None, "using": []}

    class Child:
        def __init__(self, command):
            assert command[-1] == kernels.__name__

        def poll(self):
            return state["exit"]

    def prepare(may_compile):
        assert not may_compile
        return state["cached"]

    monkeypatch.setattr(subprocess, "Popen", Child)
    monkeypatch.setattr(switch, "prepare", prepare)
    for name in ("numpy", "numba"):
        monkeypatch.setattr(switch, f"use_{name}", lambda name=name: state["using"].append(name))
    worker = kernels.Kernels()
    worker.update()
    assert state["using"] == ["numpy"]
    state.update(cached=True, exit=0)
    worker.update()
    worker.update()
    assert state["using"] == ["numpy", "numba"]
