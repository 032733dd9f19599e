import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from ssa_explorer import load_matrix
from ssa_explorer.matrices import expected_size, gallery
from tests.matrices.reading import assert_canonical


def dense(name):
    return load_matrix(name).A.toarray()


@pytest.mark.parametrize("family", gallery.FAMILIES)
@pytest.mark.parametrize("size", [2, 3, 9])
def test_the_size_is_known_beforehand(family, size):
    n, most_entries, is_complex = expected_size(f"{family}:{size}")
    A = load_matrix(f"{family}:{size}").A
    assert_canonical(A)
    assert (A.shape, A.dtype.kind == "c") == ((n, n), is_complex)
    assert most_entries / 2 < A.nnz <= most_entries
    assert expected_size(f"{family}:{size}") == (n, A.nnz, is_complex)


def test_the_laplacian_has_its_known_eigenvalues():
    A, side = dense("laplacian:7"), 2 - 2 * np.cos(np.arange(1, 8) * np.pi / 8)
    np.testing.assert_array_equal(A, A.T)
    np.testing.assert_allclose(np.linalg.eigvalsh(A), np.sort(np.add.outer(side, side).ravel()))


def test_grcar_is_its_definition():
    offset = np.arange(8) - np.arange(8)[:, None]
    np.testing.assert_array_equal(
        dense("grcar:8"), 1.0 * ((offset >= 0) & (offset <= 3)) - (offset == -1)
    )


def test_the_graph_is_a_pagerank_system():
    A = dense("graph:50")
    P = (np.eye(50) - A) / 0.99
    np.testing.assert_allclose(P.sum(axis=0), 1)
    np.testing.assert_allclose(4 * P, np.abs(np.round(4 * P)), atol=1e-12)
    assert connected_components(P > 0.1, connection="strong")[0] == 1
    assert np.linalg.solve(A, np.full(50, 0.01 / 50)).sum() == pytest.approx(1)


@pytest.mark.parametrize(("family", "dimensions", "stencil"), [("2d", 2, 5), ("3d", 3, 19)])
def test_convection_diffusion_is_a_nonsymmetric_m_matrix(family, dimensions, stencil):
    A = dense(f"convdiff{family}:6")
    inner = np.arange(len(A)).reshape((6,) * dimensions)[(slice(1, -1),) * dimensions].ravel()
    assert (np.count_nonzero(A[inner], axis=1) == stencil).all()
    np.testing.assert_allclose(A[inner].sum(axis=1), 0, atol=1e-13)
    assert (A - np.diag(A.diagonal()) <= 0).all() and (np.linalg.inv(A) > 0).all()
    assert abs(A - A.T).max() > 0.1


def test_helmholtz_is_a_damped_and_indefinite_shift_of_the_laplacian():
    A = dense("helmholtz:12")
    shift = dense("laplacian:12") - A
    np.testing.assert_allclose(shift.real, 0.4 * np.eye(144), atol=1e-15)
    np.testing.assert_array_equal(shift.imag > 0, np.eye(144, dtype=bool))
    assert np.linalg.eigvalsh(A.real)[0] < 0 < np.linalg.eigvalsh(A.real)[-1]
