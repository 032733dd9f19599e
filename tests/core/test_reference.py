"""Against the results of the authors' MATLAB scripts."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import ssa_core as ssa
from ssa_core._kernels.hadamard import subsampled_hadamard

BASES = ["cryg10000_k2", "kim1_k5", "poisson3Da_k5", "sherman5_k10", "young1c_k5"]
SOLVES = ["jpwh_991_k5", "poisson3Da_k5", "young1c_k5"]


def load(shared, name):
    stored = dict(np.load(shared / "reference" / f"{name}.npz"))
    path = shared / "matrices" / str(stored["matrix"])
    if path.suffix == ".mat":
        variables = scipy.io.loadmat(path, simplify_cells=True)
        A = variables["Problem"]["A"] if "Problem" in variables else variables[path.stem]
    else:
        A = scipy.io.mmread(path)
    rows, signs = stored["rows"].astype(np.intp), stored["signs"].astype(float)
    S = ssa.Sketch("srht", (len(rows), len(signs)), subsampled_hadamard(signs, rows))
    return stored, sp.csr_array(A), stored["b"].astype(float), S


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
        errors = np.linalg.norm(basis.H[:j, : j - 1] - H[:j, : j - 1], axis=0)
        assert (errors <= 1e-4 * np.linalg.norm(H[:j, : j - 1], axis=0)).all(), method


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
