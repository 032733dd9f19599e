from pathlib import Path

import numpy as np
import pytest
import scipy.io

from ssa_explorer import ExplorerError
from ssa_explorer import matrices as m
from ssa_explorer.matrices.formats.choice import parse
from tests.matrices.mirror import mat_bytes, mtx_bytes
from tests.matrices.reading import assert_reads_as, assert_refused, read, read_vector
from tests.matrices.test_binary_formats import written

# What petsc/write.py gave to the real PETSc.
A = np.array([[2, 0, -1.5, 0], [0, 3, 0, 0], [0.25, 0, 4, 7], [0, -6, 0, 5]])
B = [1, -2, 0.5, 8]


def petsc(name):
    return (Path(__file__).with_name("petsc") / name).read_bytes()


@pytest.mark.parametrize(("name", "b"), [("matrix", None), ("system", B), ("dense", B)])
def test_what_petsc_writes(name, b):
    assert_reads_as(petsc(f"{name}.bin"), A)
    np.testing.assert_array_equal(read(petsc(f"{name}.bin")).b, b)


def test_petsc_vectors():
    assert read_vector(petsc("vector.bin")).tolist() == B
    assert read_vector(petsc("system.bin"), "v3").tolist() == [9, 8, 7, 6]


@pytest.mark.parametrize(("integer", "factor"), [(">i8", 1.0), (">i4", 1 + 2j), (">i8", 1 + 2j)])
def test_petsc_built_with_long_indices_or_complex_numbers(integer, factor):
    data = petsc("matrix.bin")
    values = np.frombuffer(data[64:], ">f8") * factor
    parts = (
        np.frombuffer(data[:64], ">i4").astype(integer),
        values.astype(values.dtype.newbyteorder(">")),
    )
    assert_reads_as(b"".join(part.tobytes() for part in parts), A * factor)


def test_a_petsc_file_that_is_cut_or_false_is_refused():
    data = petsc("matrix.bin")
    for length in range(4, len(data)):
        assert_refused(data[:length], "PETSc file that is cut short")
    assert_refused(data[:35] + b"\x09" + data[36:], "indices lie outside")
    assert_refused(data[:4] + b"\x7f" + data[5:], "the limit is N")


@pytest.mark.parametrize("name", ["matrix.txt", "vector.txt", "matlab.txt"])
@pytest.mark.parametrize("reader", [read, read_vector])
def test_petsc_text_is_named(name, reader):
    assert_refused(petsc(name), "PETSc's binary viewer", reader)


def test_the_coordinates_in_an_npz_are_no_matrix():
    parts = {"coords": [[1, 0], [0, 1]], "data": [5.0, 6], "shape": [2, 2]}
    assert_refused(written(lambda file, parts: np.savez(file, **parts), parts), "save_npz")


def test_a_petsc_file_whose_numbers_spell_matlabs_mark():
    values = np.arange(1.0, 17).astype(">f8").tobytes()
    values = values[:116] + b"\0\1IM" + values[120:]
    data = np.array([1211214, 16], ">i4").tobytes() + values
    found = parse(data, "file", m.Wanted(is_vector=True)).value
    assert found.tolist() == np.frombuffer(values, ">f8").tolist()


def test_any_vector_in_a_mat_is_on_offer():
    assert read(mat_bytes({"K": A, "force": B, "short": [1, 2]})).b.tolist() == B
    assert read(mat_bytes({"K": A, "force": np.ones(4), "rhs": B})).b.tolist() == B
    assert read(mat_bytes({"Problem": {"A": A, "x": B, "aux": {"height": B}}})).b is None
    several = mat_bytes({"K": A, "u": np.ones(4), "f": B})
    found = parse(several, "k.mat", m.Wanted())
    assert (found.value.b, found.vectors) == (None, ("u", "f")) and "u, f" in found.remark
    assert parse(several, "k.mat", m.Wanted(b_variable="f")).value.b.tolist() == B


def test_matrix_market_as_other_programs_write_it():
    assert_reads_as(b"% Matrix Market copy of K\n" + mtx_bytes(A).replace(b"real", b"float"), A)
    skew = "%%MatrixMarket matrix array real skew-symmetric\n2 2\n0\n7\n"
    assert_reads_as(f"{skew}0\n", [[0, -7], [7, 0]])
    assert_refused(f"{skew}1\n", "line 5 has a diagonal entry")


def test_a_failure_of_a_library_does_not_blame_the_file(monkeypatch):
    def broken(file):
        raise ImportError("cannot load /opt/secret/lib.so")

    monkeypatch.setattr(scipy.io, "loadmat", broken)
    with pytest.raises(
        ExplorerError, match=r"the reader failed with ImportError: cannot load …\.$"
    ):
        read(mat_bytes({"A": A}))


G, V = [[4, 0, 0.5], [-1, 5, 0], [0, -2, 6]], [1.5, -2, 3.25]
BROUGHT = [
    ("triplets.csv dense.csv spconvert.dat spconvert-save-ascii.dat petsc-matrix.bin", G),
    ("comment-above-banner.mtx field-float.mtx struct-Kc-Lc.mat", G),
    ("edges.txt", [[0, 1, 0], [1, 0, 1], [0, 1, 0]]),
    ("skip-column.rsa", [[4, -1, 0], [-1, 5, -2], [0, -2, 6]]),
    ("skew-with-diagonal.mtx", [[0, 1, -2], [-1, 0, 3], [2, -3, 0]]),
    ("b-pandas-no-index.csv b-count-first.txt b-pandas.csv petsc-vector.bin", V),
    ("b-sep-line.csv b-units-row.csv b-title-rows.csv", [1.5, -2.25, 1250.5, 0.125]),
    ("b-index-value.csv dense-integers.txt", "several ways"),
    ("coords-two-entries.npz coords.npz csr-parts.npz", "save_npz"),
    ("b-thousands-comma.csv", "comma"),
    ("no-banner.mtx", "banner is missing"),
    ("hypre.00000", "hypre's"),
    ("petsc-ascii.m", "PETSc's"),
    ("abaqus.mtx", "Abaqus's"),
]


@pytest.mark.parametrize(
    ("name", "expected"), [(name, right) for names, right in BROUGHT for name in names.split()]
)
def test_files_that_people_bring(shared, name, expected):
    data = (shared / "formats/brought" / name).read_bytes()
    wanted = m.Wanted(True, n=3) if name.startswith(("b-", "petsc-v")) else m.Wanted()
    if isinstance(expected, str):
        with pytest.raises(ExplorerError, match=expected):
            parse(data, "file", wanted)
    else:
        value = parse(data, "file", wanted).value
        assert (value if wanted.is_vector else value.A.toarray()).tolist() == expected
