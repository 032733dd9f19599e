"""Against the results of the authors' MATLAB scripts."""

from functools import cache

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse as sp

import ssa_core as ssa
from tests.core import plain_paper
from tests.core.problems import column_errors

BASES = ["cryg10000_k2", "kim1_k5", "poisson3Da_k5", "sherman5_k10", "young1c_k5"]
SOLVES = ["jpwh_991_k5", "poisson3Da_k5", "young1c_k5"]


class StoredSketch:
    """The authors' SRHT. Its signs factor over the low and high bits of j, so S is never formed."""

    def __init__(self, signs, rows):
        self.shape, self._signs = (len(rows), len(signs)), signs
        self._low_bits, self._hadamard = rows % 64, scipy.linalg.hadamard(64, float)
        self._high = plain_paper.srht(np.ones(len(signs) // 64 + 1), rows // 64)

    def __matmul__(self, x):
        if np.iscomplexobj(x):
            return self @ x.real + 1j * (self @ x.imag)
        blocks = np.zeros((self._high.shape[1], 64))
        blocks.ravel()[: len(x)] = self._signs * x
        transformed = self._hadamard @ blocks.T
        return np.vecdot(self._high, transformed[self._low_bits])


@cache
def matrix(path):
    if path.suffix != ".mat":
        return sp.csr_array(scipy.io.mmread(path))
    variables = scipy.io.loadmat(path, simplify_cells=True)
    A = variables["Problem"]["A"] if "Problem" in variables else variables[path.stem]
    return sp.csr_array(A)


def load(shared, name, sketch=StoredSketch):
    stored = dict(np.load(shared / "reference" / f"{name}.npz"))
    A = matrix(shared / "matrices" / str(stored["matrix"]))
    S = sketch(stored["signs"].astype(float), stored["rows"].astype(np.intp))
    return stored, A, stored["b"].astype(float), S


def test_every_reference_file_is_covered(shared):
    names = {f"basis_{name}" for name in BASES} | {f"solve_{name}" for name in SOLVES}
    assert {path.stem for path in (shared / "reference").glob("*.npz")} == names


@pytest.mark.parametrize("recurrence", [False, True])
@pytest.mark.parametrize("name", BASES)
def test_bases_match(shared, name, recurrence):
    stored, A, b, S = load(shared, f"basis_{name}")
    assert len(stored["methods"]) == 9
    for method, cond, H in zip(stored["methods"], stored["cond"], stored["H"], strict=True):
        j = np.count_nonzero(cond < 1e6)
        basis = ssa.arnoldi(
            A, b, j, method=str(method), k=int(stored["k"]), sketch=S, recurrence=recurrence
        )
        ours = ssa.condition_numbers(basis.V)[:j]
        np.testing.assert_allclose(ours, cond[:j], rtol=1e-4, err_msg=method)
        assert column_errors(basis.H[:j, : j - 1], H[:j, : j - 1]).max() <= 1e-4, method


@pytest.mark.parametrize("name", SOLVES)
def test_residuals_match(shared, name):
    stored, A, b, S = load(shared, f"solve_{name}")
    b /= np.linalg.norm(b)
    compared = stored["steps"] <= 40
    steps = stored["steps"][compared].astype(int)
    for method, residual in zip(stored["methods"], stored["residual"], strict=True):
        options = {"method": str(method), "k": int(stored["k"]), "sketch": S}
        curve = ssa.trace(A, b, 40, **options).residual
        np.testing.assert_allclose(curve[steps - 1], residual[compared], rtol=1e-4, err_msg=method)
        x = ssa.sgmres(A, b, steps[-1], rtol=0, max_cond=np.inf, **options).x
        assert np.linalg.norm(b - A @ x) == pytest.approx(residual[compared][-1], rel=1e-4)


def test_the_transcription_has_the_authors_bases(shared):
    stored, A, b, S = load(shared, "basis_young1c_k5", sketch=plain_paper.srht)
    assert sorted(stored["methods"]) == sorted(plain_paper.METHODS)
    for method, cond, H in zip(stored["methods"], stored["cond"], stored["H"], strict=True):
        j = min(np.count_nonzero(cond < 1e6), 25)
        V, ours = plain_paper.arnoldi(A, b, j - 1, int(stored["k"]), S, method)
        assert column_errors(ours, H[:j, : j - 1]).max() <= 1e-4, method
        assert np.linalg.cond(V) == pytest.approx(cond[j - 1], rel=1e-4), method


def test_the_transcription_has_the_authors_residuals(shared):
    stored, A, b, S = load(shared, "solve_jpwh_991_k5", sketch=plain_paper.srht)
    compared = stored["steps"] <= 20
    steps = stored["steps"][compared].astype(int)
    for method, residual in zip(stored["methods"], stored["residual"], strict=True):
        if method == "full":
            continue
        V, _ = plain_paper.arnoldi(A, b, steps[-1], int(stored["k"]), S, method)
        ours = [plain_paper.sgmres_residual(A, b, V[:, :j], S) for j in steps]
        np.testing.assert_allclose(ours, residual[compared], rtol=1e-4, err_msg=method)
