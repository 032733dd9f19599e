"""Stored runs for eigenvalues."""

from pathlib import Path

import numpy as np

import ssa_core as ssa
from ssa_explorer import load_matrix
from ssa_explorer.results import result_format

STORED = Path(__file__).parents[1] / "fixtures" / "tasks" / "eigenvalues.npz"


def run(**options):
    A = load_matrix("gallery/convdiff2d:12").A
    return ssa.trace(A, ssa.random_vector(144), 37, method="full", **options)


def test_ritz_values_survive_storage():
    trace = run(task="eigs", nev=2)
    for data in (result_format.encode(trace), STORED.read_bytes()):
        stored = result_format.decode(data)
        assert list(stored.ritz_values) == [*range(1, 33), 34, 36, 37]
        np.testing.assert_allclose(stored.residual, trace.residual, rtol=1e-5)
        for j, values in trace.ritz_values.items():
            np.testing.assert_allclose(stored.ritz_values[j], values, rtol=1e-8)


def test_other_runs_store_none():
    assert result_format.decode(result_format.encode(run())).ritz_values == {}
