import csv

import numpy as np
import pytest
import scipy.io

from ssa_explorer import ExplorerError, load_matrix
from ssa_explorer import matrices as m
from tests.matrices.mirror import mirror
from tests.matrices.reading import assert_canonical, assert_reads_as, assert_refused, read


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def assert_checksum(A, row):
    n = int(row["rows"])
    assert (A.shape, A.nnz) == ((n, n), int(row["nnz"])), row["file"]
    checksum = np.cos(np.arange(n)) @ A @ np.sin(1 + np.arange(n))
    assert abs(checksum - complex(row["checksum"])) <= 1e-10 * float(row["frobenius"]), row["file"]
    assert_canonical(A)


@pytest.mark.parametrize(("folder", "count"), [("matrices", 35), ("formats", 23)])
def test_every_square_matrix_matches_its_checksum(shared, folder, count):
    rows = [r for r in rows_of(shared / folder / "INDEX.tsv") if r["rows"] == r["cols"] != "-"]
    assert len(rows) == count
    for row in rows:
        assert_checksum(read((shared / folder / row["file"]).read_bytes()).A, row)


def test_files_with_no_single_square_matrix(shared):
    assert_refused((shared / "formats/lap_25.pse").read_bytes(), "elemental")
    assert_refused((shared / "formats/well1033.tar.gz").read_bytes(), "rectangular")
    expected = scipy.io.loadmat(shared / "formats/sparse_v7.mat")
    for file in ("sparse_v7.mat", "sparse_v73.mat"):
        data = (shared / "formats" / file).read_bytes()
        with pytest.raises(m.AmbiguousFile) as question:
            read(data)
        assert len(question.value.choices) == 4
        for variable in question.value.choices:
            assert_reads_as(data, expected[variable].toarray(), variable)


def test_typed_files(shared):
    causes = {
        "commented-size-line": "commented out",
        "nul-padding": "line 3 holds NUL",
        "zero-based": "line 3 .* counts from 1",
        "cut-short": "cut short",
        "not-a-number": "line 4 holds NaN",
        "web-page": "web page",
    }
    files = list((shared / "formats/typed").iterdir())
    assert len(files) == 15
    for file in files:
        if file.stem in causes:
            assert_refused(file.read_bytes(), causes[file.stem])
        elif file.stem == "symmetric-both-triangles":
            assert_reads_as(file.read_bytes(), [[4, 1], [1, 3]])
        else:
            assert_reads_as(file.read_bytes(), [[150, 0, 0], [-0.25, 2, 0], [0, 0, 1.5]])


def test_the_papers_list(shared):
    rows = rows_of(shared / "reference/paper-matrices.tsv")
    listed = [(str(e.id), e.name, str(e.n), str(e.nnz), e.field) for e in m.catalogue()]
    assert listed == [tuple(row.values())[:5] for row in rows]
    assert list(m.PAPER_SGMRES_MATRICES) == [r["name"] for r in rows if r["in_sgmres_set"] == "yes"]


def test_the_real_collection(shared, monkeypatch):
    rows = {row["name"]: row for row in rows_of(shared / "matrices/INDEX.tsv")}
    offline = {name: m.check_name(name.split("/")[1]) for name in m.PAPER_MATRICES}
    with mirror(shared / "collection") as site:
        monkeypatch.setenv("SSA_COLLECTION_URL", site.url)
        for name in ("FEMLAB/poisson3Da", "Kim/kim1", "SNAP/p2p-Gnutella30"):
            assert_checksum(load_matrix(name.lower()).A, rows[name])
    expected_b = scipy.io.loadmat(shared / "matrices/poisson3Da.mat")["Problem"][0, 0]["b"]
    np.testing.assert_array_equal(load_matrix(927).b, expected_b.ravel())
    assert len(m.catalogue()) == 2893
    assert [entry.name for entry in m.search("paper")] == list(m.PAPER_MATRICES)
    assert m.check_name("g7jac040") == "Hollinger/g7jac040"
    # A bare name means the same with and without the catalogue.
    for name, answer in offline.items():
        if answer == name:
            assert m.check_name(name.split("/")[1]) == name
        else:
            with pytest.raises(ExplorerError, match="Several matrices"):
                m.check_name(answer)
