"""Each compiled twin against its NumPy form, and the ways in which compiling can be spared."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import ssa_core as ssa
from ssa_core._dense import least_squares
from ssa_core._dense.cond_estimate import CondEstimate
from ssa_core._dense.updated_qr import UpdatedQR
from ssa_core._kernels import hadamard, switch, vectors
from ssa_core._rules import selection
from tests.core.problems import random_system

pytest.importorskip("numba")
from ssa_core._kernels import compiled

both_fields = pytest.mark.parametrize("is_complex", [False, True])


def twin_and_plain(kernel):
    return compiled.TWINS[kernel.__name__], kernel.__wrapped__


@both_fields
@pytest.mark.parametrize(
    "options",
    [
        {"method": "full"},
        {"method": "pinv", "sketch": "sparse-sign"},
        {"method": "greedy", "sketch": "countsketch"},
        {"method": "lookahead", "k": 4},
        {"method": "lookahead", "k": 1},
        {"k": "auto", "budget": 1e6},
    ],
)
def test_a_run_is_the_same_with_and_without_numba(monkeypatch, options, is_complex):
    A, b = random_system(1500, is_complex=is_complex)
    traces = []
    for twins in (compiled.TWINS, {}):
        monkeypatch.setattr(switch, "_twins", twins)
        traces.append(ssa.trace(A, b, 55, **options))
    np.testing.assert_array_equal(traces[0].H != 0, traces[1].H != 0)
    for curve in ("H", "cond", "residual"):
        ours, plain = (getattr(trace, curve) for trace in traces)
        np.testing.assert_allclose(ours, plain, rtol=1e-6, atol=1e-8)


@both_fields
def test_the_estimate_twin(monkeypatch, is_complex):
    # In a run, the first columns are orthonormal, and rounding picks the directions to follow.
    SV = np.random.default_rng(0).standard_normal((30, 64)).view(complex if is_complex else float)
    qr = UpdatedQR(SV.shape[1], 30, SV.dtype)
    for column in SV.cumsum(axis=0):
        qr.append(*qr.split(column), 1.0)
    values = []
    for twins in (compiled.TWINS, {}):
        monkeypatch.setattr(switch, "_twins", twins)
        values.append(CondEstimate(qr, 30).value())
    assert values[0] == pytest.approx(values[1], rel=1e-10)
    assert 0.8 < values[0] / np.linalg.cond(qr.R) <= 1


@pytest.mark.parametrize("n", [3, 4096, 4097, 20_000, 32_769, 70_000])
@pytest.mark.parametrize("s", [2, 700])
def test_the_hadamard_twin(n, s):
    random = np.random.default_rng(n)
    signs, x = random.choice([-1.0, 1.0], n), random.standard_normal(2 * n)[::2]
    rows = random.permutation(1 << (n - 1).bit_length())[:s]
    twin, plain = twin_and_plain(hadamard.subsampled_hadamard)
    np.testing.assert_allclose(twin(signs, rows)(x), plain(signs, rows)(x), atol=1e-10)


@both_fields
@pytest.mark.parametrize("index_type", [np.int32, np.int64])
def test_the_product_twin_takes_empty_rows_and_repeated_entries(is_complex, index_type):
    values = np.arange(1.0, 7) * (1 + 2j if is_complex else 1)
    A = sp.csr_array((values, [3, 0, 3, 1, 2, 2], [0, 0, 3, 4, 6]), shape=(4, 4))
    A.indices, A.indptr = A.indices.astype(index_type), A.indptr.astype(index_type)
    multiply, X = compiled.TWINS["sparse_product"](A), np.arange(8).reshape(4, 2).astype(A.dtype)
    np.testing.assert_array_equal(multiply(X[:, 1]), A.toarray() @ X[:, 1])
    np.testing.assert_array_equal(multiply(X), A.toarray() @ X)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128])
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_the_update_twin(dtype, scale):
    random = np.random.default_rng(0)
    rows = random.standard_normal((9, 2500)).astype(dtype)
    h = scale * random.standard_normal(6).astype(np.promote_types(dtype, float))
    I = np.array([8, 0, 3, 4, 7, 1])
    expected = -(h / scale) @ rows[I]
    for subtract in twin_and_plain(vectors.subtract):
        w = np.zeros(2500, h.dtype)
        assert subtract(w, rows, I, h) == pytest.approx(scale * np.linalg.norm(expected), 1e-13, 0)
        np.testing.assert_allclose(w / scale, expected, atol=1e-14)


def test_the_search_twins_break_ties_alike():
    values = np.array([1, np.nan, -3, 3, 0, np.inf, 1])
    for largest in twin_and_plain(selection.largest):
        assert largest(values, 9).tolist() == [5, 2, 3, 0, 6, 4, 1]
    for greedy in twin_and_plain(least_squares.greedy_indices):
        assert greedy(np.eye(4), np.array([1.0, 2, 2, 0]), 4).tolist() == [1, 2, 0, 3]


def python(script, folder, **variables):
    environment = {name: text for name, text in os.environ.items() if "NUMBA" not in name}
    environment |= {"PYTHONPATH": str(folder), **variables}
    run = [sys.executable, "-c", f"import json, sys, numpy as np, ssa_core as ssa\n{script}"]
    return json.loads(subprocess.check_output(run, cwd=folder, env=environment))


@pytest.fixture
def unwritable_copy(tmp_path):
    """Even root cannot make a folder where a file stands."""
    core = tmp_path / "ssa_core"
    shutil.copytree(Path(ssa.__file__).parent, core, ignore=shutil.ignore_patterns("__pycache__"))
    (core / "_kernels" / "compiled" / "__pycache__").touch()
    return tmp_path


ONE_KERNEL = """
ssa.make_sketch("countsketch", 9, 3) @ np.ones(9)
from ssa_core._kernels import compiled
hits = sum(compiled.vectors._scatter[np.dtype(float)].stats.cache_hits.values())
print(json.dumps([hits, compiled.prepare(may_compile=False)]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache folder as Linux does")
def test_a_read_only_installation_caches_in_the_users_folder(unwritable_copy):
    home = {"XDG_CACHE_HOME": str(unwritable_copy / "home")}
    runs = [python(ONE_KERNEL, unwritable_copy, **home) for _ in range(2)]
    assert runs == [[0, False], [1, False]]
    assert len(list((unwritable_copy / "home").rglob("*.nbc"))) == 1  # nothing else was compiled
    nowhere = {"XDG_CACHE_HOME": str(unwritable_copy / "ssa_core" / "py.typed")}
    assert python(ONE_KERNEL, unwritable_copy, **nowhere) == [0, False]


def test_numba_can_be_turned_off(unwritable_copy):
    script = "ssa.solve(np.eye(3), np.ones(3)); print(json.dumps('numba' in sys.modules))"
    assert python(script, unwritable_copy, SSA_NUMBA="0") is False


@both_fields
@pytest.mark.parametrize("seed", range(6))
def test_the_eigenvalue_twin_on_clusters_plateaus_and_jumps(is_complex, seed):
    random = np.random.default_rng(seed)
    M = random.standard_normal((70, 140)).view(complex if is_complex else float)[:, :70]
    coupling = [0, 1e-9, 1e-5, 1e-2, 1, 1][seed] * np.triu(M, 1)
    diagonal = random.choice([1, 1 + 1e-7, 1.001, 2], 70) if seed < 5 else np.logspace(0, 60, 70)
    T = np.diag(diagonal) + coupling
    gram = T.conj().T @ T
    found = compiled.TWINS["eigenvalues_in_cache"](gram)
    exact = np.array([np.linalg.eigvalsh(gram[:j, :j])[-1] for j in range(1, 71)])
    is_found = ~np.isnan(found)
    assert is_found.sum() > 35
    np.testing.assert_allclose(found[is_found], exact[is_found], rtol=1e-8)
