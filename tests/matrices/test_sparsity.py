import numpy as np
import pytest
import scipy.sparse as sp

from ssa_explorer.charts import sparsity
from ssa_explorer.results.pattern import pattern_of


@pytest.mark.parametrize("n", [1, 7, 200, 201, 999])
def test_bins_count_every_entry_where_it_lies(n):
    A = sp.csr_array(sp.random_array((n, n), density=0.02, random_state=0) + sp.eye_array(n))
    pattern = pattern_of(A)
    edges = sparsity.figure(pattern).data[0].x
    rows, columns = A.nonzero()
    np.testing.assert_array_equal(
        pattern.counts, np.histogram2d(rows + 1, columns + 1, [edges] * 2)[0]
    )
    assert pattern.counts.sum() == A.nnz


def test_a_million_rows_make_a_small_figure():
    figure = sparsity.figure(pattern_of(sp.eye_array(10**6, format="csr")))
    assert len(figure.to_json()) < 600_000
