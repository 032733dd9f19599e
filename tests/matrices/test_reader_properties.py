import contextlib
import gzip
import io
import random
from string import digits

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from ssa_explorer import ExplorerError
from ssa_explorer.matrices import import_matrix, load_named
from tests.matrices.mirror import mat_bytes, mtx_bytes, tar_bytes
from tests.matrices.reading import (
    assert_canonical,
    assert_reads_as,
    assert_refused,
    read,
    read_vector,
)
from tests.matrices.test_binary_formats import hdf5_mat_bytes, written
from tests.matrices.test_harwell_boeing import boeing

FINITE = st.floats(allow_nan=False, allow_infinity=False)
MATRICES = st.integers(2, 5).flatmap(
    lambda n: arrays(float, (n, n), elements=FINITE, fill=st.just(0.0))
)
WRITERS = {
    "coordinate": lambda M: mtx_bytes(sp.coo_array(M)),
    "array": mtx_bytes,
    "gzip": lambda M: gzip.compress(mtx_bytes(M), mtime=0),
    "tar": lambda M: tar_bytes({"m/m.mtx": mtx_bytes(M)}),
    "npy": lambda M: written(np.save, M),
    "npz": lambda M: written(sp.save_npz, sp.csr_array(M)),
    "v4": lambda M: mat_bytes({"A": sp.csc_array(M)}, format="4"),
    "v7": lambda M: mat_bytes({"A": sp.csc_array(M)}, do_compression=True),
    "v7.3": lambda M: hdf5_mat_bytes({"A": sp.csc_array(M)}),
}
SAMPLE = np.array([[1.0, 2, 0], [0, 3, 0], [4, 0, 5]])


@given(MATRICES, st.sampled_from(list(WRITERS)), st.booleans())
def test_every_double_survives_every_format(M, form, is_complex):
    assume(M.any())
    M = M + 1j * M.T if is_complex else M
    assert_reads_as(WRITERS[form](M), M)


@given(
    MATRICES,
    st.sampled_from([" ", "\t", "   ", ";"]),
    st.sampled_from(["\n", "\r\n", "\r", " \n\n", "\n% remark\n"]),
    st.sampled_from(["{!r}", "{:+.17e}", "{:.17E}"]),
    st.sampled_from(["Ee", "Dd"]),
    st.sampled_from(["ascii", "utf-8-sig", "utf-16"]),
)
def test_styles_combine(M, gap, end, number, letters, encoding):
    assume(M.any())
    spelling = str.maketrans("Ee", letters)
    entries = [
        gap.join([str(i + 1), str(j + 1), number.format(float(value)).translate(spelling)])
        for (i, j), value in np.ndenumerate(M)
    ]
    header = ["%%MatrixMarket matrix coordinate real general", f"{len(M)} {len(M)} {M.size}"]
    assert_reads_as(end.join(header + entries).encode(encoding), M)


def random_tokens(count):
    """Jumbles of what numbers are made of, and numbers as C and Fortran write them."""
    rng = random.Random(0)

    def some(letters, least, most):
        return "".join(rng.choices(letters, k=rng.randint(least, most)))

    for _ in range(count // 2):
        yield some(digits + "+-.eEx_/nai", 1, 7)
        in_c = some("eE", 1, 1) + some("+-", 0, 1) + some(digits, 1, 2)
        in_fortran = some("+-", 1, 1) + some(digits, 3, 3)
        exponent = rng.choice(["", in_c, in_fortran])
        yield f"{some('+-', 0, 1)}{some(digits, 1, 3)}.{some(digits, 0, 3)}{exponent}"


def test_a_token_is_read_exactly_when_python_or_fortran_reads_it():
    for token in random_tokens(300):
        assert_token_is_read_or_refused(token)


def assert_token_is_read_or_refused(token):
    is_fortran = token[-4:-3] in ("+", "-") and "." in token[:-4] and "e" not in token.lower()
    expected = np.nan
    with contextlib.suppress(ValueError):
        spelling = f"{token[:-4]}e{token[-4:]}" if is_fortran else token
        expected = float(spelling.replace("_", "?"))
    data = f"%%MatrixMarket matrix array real general\n2 2\n{token}\n1\n1\n1\n"
    if np.isfinite(expected):
        assert read(data).A[0, 0] == expected
    else:
        assert_refused(data, "line 3")


@pytest.mark.parametrize("form", [*WRITERS, "boeing"])
def test_no_beginning_of_a_file_gives_another_matrix(form):
    data = boeing().encode() if form == "boeing" else WRITERS[form](SAMPLE)
    whole, refused = read(data).A.toarray(), 0
    lengths = range(0, len(data), 1 + len(data) // 400)
    for length in lengths:
        try:
            np.testing.assert_array_equal(read(data[:length]).A.toarray(), whole)
        except ExplorerError:
            refused += 1
    assert refused >= len(lengths) - 1


@settings(max_examples=300)
@given(
    st.sampled_from(
        [boeing().encode(), b"b\n1.5\n2+3j\n", b",i,j,v\n0,1,1,2.5\n1,2,2,3\n", b"1;2,5\n3;4\n"]
        + [WRITERS[form](SAMPLE) for form in ("coordinate", "array", "npy")]
    ),
    st.lists(st.tuples(st.integers(0, 500), st.integers(0, 2), st.binary(max_size=2)), max_size=3),
)
def test_damaged_text_gives_a_sound_result_or_one_sentence(data, edits):
    for place, removed, inserted in edits:
        place %= len(data)
        data = data[:place] + inserted + data[place + removed :]
    for reader in (read, read_vector):
        try:
            result = reader(data)
        except ExplorerError as error:
            assert str(error).isprintable() and len(str(error)) < 600
        else:
            assert np.isfinite(result).all() if reader is read_vector else result.A.nnz
            if reader is read:
                assert_canonical(result.A)


@pytest.mark.usefixtures("reading_in_child")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("write", [lambda M: mat_bytes({"A": sp.csc_array(M)}), WRITERS["v7.3"]])
def test_damaged_binary_files_never_take_this_process_down(write, seed):
    data, rng = np.frombuffer(write(SAMPLE), np.uint8).copy(), np.random.default_rng(seed)
    data[rng.choice(np.flatnonzero(data[128:]) + 128, 3)] = rng.integers(0, 256, 3)
    try:
        assert_canonical(load_named(import_matrix(data.tobytes(), "m.mat")).A)
    except ExplorerError as error:
        assert str(error).startswith("m.mat cannot be used: ")


@given(st.lists(st.complex_numbers(allow_nan=False, allow_infinity=False), min_size=2).filter(any))
def test_vectors_survive_text(values):
    np.savetxt(buffer := io.BytesIO(), values)
    assert read_vector(buffer.getvalue()).tolist() == values
    assert read_vector("\n".join(map(repr, values))).tolist() == values
