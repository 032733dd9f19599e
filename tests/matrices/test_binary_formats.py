import bz2
import gzip
import io
import lzma
import struct
import zipfile

import h5py
import numpy as np
import pytest
import scipy.sparse as sp

from ssa_explorer.matrices import AmbiguousFile
from ssa_explorer.matrices.formats import common
from tests.matrices.mirror import mat_bytes, mtx_bytes, tar_bytes
from tests.matrices.reading import assert_reads_as, assert_refused, read, read_vector

M = np.array([[1.0, 2, 0], [0, 3, 0], [4, 0, 5]])
Z = M * (1 - 2j)
B = np.array([[7.0], [8], [9]])


def written(save, *arguments, **options):
    save(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def zip_bytes(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def hdf5_mat_bytes(variables):
    """MATLAB's layout: transposed arrays, compound complex numbers, and CSC groups."""

    def numbers(array):
        if array.dtype.kind != "c":
            return array
        return np.rec.fromarrays([array.real, array.imag], names="real,imag")

    def put(group, name, value):
        if callable(value):
            return value(group, name)
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field in value:
                put(item, field, value[field])
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=[[ord(c)] for c in value]), "char"
        elif sp.issparse(value):
            item, kind = group.create_group(name), "double"
            item.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
            item["data"] = numbers(value.data)
            item["ir"], item["jc"] = np.uint64(value.indices), np.uint64(value.indptr)
        else:
            item, kind = group.create_dataset(name, data=numbers(value.T)), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return None

    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    return (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM").ljust(512) + buffer.getvalue()[512:]


WRITERS = {
    "v4": lambda variables: mat_bytes(variables, format="4"),
    "v6": mat_bytes,
    "v7": lambda variables: mat_bytes(variables, do_compression=True),
    "v7.3": hdf5_mat_bytes,
}


@pytest.mark.parametrize("version", WRITERS)
@pytest.mark.parametrize("layout", [np.asarray, sp.csc_array])
@pytest.mark.parametrize("matrix", [M, Z], ids=["real", "complex"])
def test_a_bare_matlab_variable_among_others(version, layout, matrix):
    data = WRITERS[version]({"n": np.array([[3.0]]), "K": layout(matrix), "b": B, "note": "x"})
    assert_reads_as(data, matrix)
    assert read(data).b.tolist() == [7, 8, 9]
    assert read_vector(data).tolist() == [7, 8, 9]


@pytest.mark.parametrize("version", ["v6", "v7", "v7.3"])
def test_a_problem_struct_needs_no_question(version):
    fields = {"b": np.hstack([0 * B, B]), "Zeros": sp.csc_array(M.T), "A": sp.csc_array(M)}
    data = WRITERS[version]({"Problem": {**fields, "aux": {"M": M.T}, "title": "t"}})
    assert_reads_as(data, M)
    assert read(data).b.tolist() == [7, 8, 9]
    assert_reads_as(data, M.T, "Problem.aux.M")


@pytest.mark.parametrize("write", [*WRITERS.values(), lambda v: written(np.savez, **v)])
def test_several_matrices_are_a_question_even_if_one_is_damaged(write):
    data = write({"K": M, "K_old": M.T, "b": M + np.nan, "tall": np.ones((3, 2))})
    with pytest.raises(AmbiguousFile) as question:
        read(data)
    assert question.value.choices == ("K", "K_old", "b")
    assert_reads_as(data, M.T, "K_old")
    assert_refused(data, "no variable 'X', only K, K_old, b, tall", lambda data: read(data, "X"))


@pytest.mark.parametrize("version", WRITERS)
def test_matlab_files_cut_short(version):
    data = WRITERS[version]({"K": sp.csc_array(M)})
    for length in (len(data) // 2, len(data) - 9):
        assert_refused(data[:length], "cut short")


def test_hdf5_never_reads_other_files(tmp_path):
    (tmp_path / "other.mat").write_bytes(hdf5_mat_bytes({"K": M}))
    (tmp_path / "raw").write_bytes(M.tobytes())

    def link(group, name):
        group[name] = h5py.ExternalLink(str(tmp_path / "other.mat"), "K")

    def outside(group, name):
        item = group.create_dataset(name, (3, 3), "f8", external=[(tmp_path / "raw", 0, 72)])
        item.attrs["MATLAB_class"] = np.bytes_("double")

    assert_refused(hdf5_mat_bytes({"K": link}), "holds no matrix")
    assert_refused(hdf5_mat_bytes({"K": outside}), "keeps its data in other files")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
@pytest.mark.parametrize("kind", [sp.csr_array, sp.csr_matrix])
def test_scipy_npz(layout, kind):
    assert_reads_as(written(sp.save_npz, kind(Z).asformat(layout)), Z)


@pytest.mark.parametrize("dtype", ["?", "i1", ">u2", "f2", ">f8", "c8", np.longdouble])
@pytest.mark.parametrize("order", "CF")
def test_npy(dtype, order):
    assert_reads_as(written(np.save, M.astype(dtype, order)), M.astype(dtype))


def test_small_integers_do_not_overflow_when_summed():
    repeated = sp.coo_array((np.int8([100, 100]), ([0, 0], [0, 0])))
    assert_reads_as(written(sp.save_npz, repeated), [[200]])


@pytest.mark.parametrize("pack", [tar_bytes, lambda members: tar_bytes(members, "w"), zip_bytes])
def test_an_archive_gives_its_main_matrix_and_b(pack):
    members = {
        "m/m_b.mtx": mtx_bytes(B),
        "m/m_mass.mtx": mtx_bytes(M.T),
        "m/m_notes.txt": b"1 2 3\n",
        "m/._m.mtx": b"\0\5\x16\7",
        "m/m.mtx": mtx_bytes(sp.coo_array(M)),
    }
    assert_reads_as(pack(members), M)
    assert read(pack(members)).b.tolist() == [7, 8, 9]
    assert_reads_as(pack(members), M.T, "m_mass")
    cut = {**members, "m/m.mtx": members["m/m.mtx"][:-6]}
    assert_refused(pack(cut), "in m.mtx, it is cut short")
    with pytest.raises(AmbiguousFile):
        read(pack({"one/m.mtx": mtx_bytes(M), "two/m.mtx": mtx_bytes(M.T)}))


def npy_claiming(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return written(np.lib.format.write_array_header_1_0, header)


def npz_with(**changes):
    parts = {"format": "csr", "shape": (2, 2), "data": [1.0], "indices": [0], "indptr": [0, 1, 1]}
    return written(np.savez, **{**parts, **changes})


def huge_dataset(group, name):
    group.create_dataset(name, (10**5, 10**5), "f8").attrs["MATLAB_class"] = np.bytes_("double")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (written(np.save, np.ones((2, 2, 2))), "3-dimensional"),
        (written(np.save, np.array([["a"]])), "not numbers"),
        (written(np.save, np.array([None])), "pickled"),
        (written(np.save, np.where(M == 4, np.inf, M)), "Inf in row 3, column 1"),
        (written(np.save, M)[:-1], "cut short"),
        (npz_with()[:-30], "cut short"),
        (npz_with(indices=[7]), "indices lie outside"),
        (npz_with(indptr=[0, 9, 0]), "pointers are damaged"),
        (npz_with(shape=(10**12, 10**12)), "the limit is N"),
        (npy_claiming((10**5, 10**5)), "the limit is 100,000,000"),
        (hdf5_mat_bytes({"K": huge_dataset}), "the limit is 100,000,000"),
        (mat_bytes({"K": sp.csc_array((2 * 10**7, 1))}), "rectangular"),
        (mat_bytes({"note": "text"}), "holds no matrix"),
        (mat_bytes({"K": np.zeros((0, 0))}), "empty"),
        (struct.pack("<5I", 0, 10**6, 10**6, 0, 2) + b"K\0", "cut short"),
        (tar_bytes({"m.mtx": mtx_bytes(M), "m_b.mtx": b""}, "w")[:1024], "cut short"),
        (b"# Created by Octave 7.3\n", "save -v7"),
        (bytes(range(1, 200)), "it is no Matrix Market, MATLAB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_are_named(data, cause):
    assert_refused(data, cause)


@pytest.mark.parametrize(
    "pack",
    [
        *(lambda A, z=z: z.compress(written(np.save, A)) for z in (gzip, bz2, lzma)),
        lambda A: written(np.savez_compressed, A),
        lambda A: tar_bytes({"A.npy": written(np.save, A)}),
        lambda A: WRITERS["v7"]({"A": A}),
        lambda A: hdf5_mat_bytes({"A": A}),
    ],
)
def test_nothing_unpacks_beyond_the_limit(pack, monkeypatch):
    monkeypatch.setattr(common, "MAX_UNPACKED_BYTES", 50_000)
    assert_reads_as(pack(np.eye(9)), np.eye(9))
    assert_refused(pack(np.eye(100)), "unpacks to more than the limit of 50.0 kB")
