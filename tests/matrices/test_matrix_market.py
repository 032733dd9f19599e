import gzip

import numpy as np
import pytest
import scipy.sparse as sp

from ssa_explorer.matrices.formats import columns
from tests.matrices.mirror import mtx_bytes
from tests.matrices.reading import assert_canonical, assert_reads_as, assert_refused, read

BANNER = "%%MatrixMarket matrix coordinate real general\n"
CLEAN = BANNER + "2 2 3\n1 1 320\n2 1 -0.75\n2 2 1.25\n"
EXPECTED = [[320, 0], [-0.75, 1.25]]


def market(kind, *lines):
    return "\n".join([f"%%MatrixMarket matrix {kind}", *lines, ""])


@pytest.mark.parametrize("layout", [np.asarray, sp.coo_array])
@pytest.mark.parametrize("field", ["real", "integer", "complex"])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
def test_every_field_and_symmetry_that_scipy_writes(layout, field, symmetry):
    real, imaginary = np.random.default_rng(0).integers(-9, 9, (2, 5, 5))
    M = {"real": real / 8, "integer": real, "complex": real + 1j * imaginary}[field]
    M = M + {"general": 0, "symmetric": M.T, "skew-symmetric": -M.T}.get(symmetry, M.conj().T)
    assert_reads_as(mtx_bytes(layout(M), field=field, symmetry=symmetry), M)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.upper(),
        CLEAN[1:],
        "\n% saved by me\n" + CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "  \n\n"),
        CLEAN.replace(" ", " \t "),
        CLEAN.replace("\n2", "\n   2"),
        CLEAN.replace("320\n", "320 % the pivot\n% a remark\n"),
        CLEAN.replace("general\n", "general\n% Güttel\n").encode("cp1252"),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace("320", x) for x in ("3.2D+02", "32d1", "+320.", ".32E3", "3.2+002")),
        CLEAN.replace(".", ","),
        CLEAN.replace("-0", "\u22120").replace("1 1 ", "1\u00a01 "),
        CLEAN.replace("2 1 ", "2.0000e+00 1.0000e+00 "),
        BANNER + "2,2,3\n1,1,320\n2, 1, -0.75\n2,2,1.25\n",
        BANNER + "2;2;3\n1;1;320\n2;1;-0,75\n2;2;1,25\n",
        CLEAN + "\0" * 9,
        CLEAN + "\x1a",
        gzip.compress(CLEAN.encode("utf-16")),
        BANNER + "2 2 5\n2 2 1\n1 2 0\n1 1 320\n2 1 -0.75\n2 2 0.25\n",
    ],
    ids=lambda data: "",
)
def test_the_same_matrix_however_it_was_typed(data):
    assert_reads_as(data, EXPECTED)


@pytest.mark.parametrize(
    ("kind", "lines", "expected"),
    [
        ("pattern symmetric", ["2 2 2", "1 1", "2 1"], [[1, 1], [1, 0]]),
        ("pattern general", ["2 2 3", "1 2", "1 2", "2 1"], [[0, 1], [1, 0]]),
        ("real symmetric", ["2 2 2", "1 1 5", "1 2 7"], [[5, 7], [7, 0]]),
        ("real symmetric", ["2 2 3", "1 1 5", "1 2 7", "2 1 7"], [[5, 7], [7, 0]]),
        ("real symmetric", ["3 3 2", "1 2 7", "3 1 2"], [[0, 7, 2], [7, 0, 0], [2, 0, 0]]),
        ("real skew-symmetric", ["2 2 2", "1 2 -7", "2 1 7"], [[0, -7], [7, 0]]),
        ("complex hermitian", ["2 2 2", "1 2 1 -2", "2 1 1 2"], [[0, 1 - 2j], [1 + 2j, 0]]),
        ("integer general", ["1 1 1", "1 1 2.5"], [[2.5]]),
    ],
)
def test_triangles_and_repeats(kind, lines, expected):
    assert_reads_as(market(f"coordinate {kind}", *lines), expected)


@pytest.mark.parametrize(
    "token", ["3.2.0", "320x", "3e", "3-2", "3_20", "0x140", "32%", "1/3", "--3", "3,2,0", "#N/A"]
)
def test_no_token_is_read_in_part(token):
    assert_refused(CLEAN.replace("320", token), "line 3 ")


@pytest.mark.parametrize("token", ["nan", "-Inf", "1e999", "NaN(ind)", "1.#INF", "1D400"])
def test_values_that_are_not_finite(token):
    assert_refused(CLEAN.replace("\n2 1 -0.75", f"\n\n2 1 {token}"), "line 5 holds NaN or Inf")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (CLEAN.replace("1 1 320", "0 1 320"), "line 3 has the row index 0.*counts from 1"),
        (CLEAN.replace("2 2 1.25", "2 3 1.25"), "line 5 has the column index 3"),
        (CLEAN.replace("2 2 1.25", "4294967298 2 1"), "line 5 has the row index 4294967298"),
        (CLEAN.replace("2 1 -", "2 1.5 -"), "line 4 has '1.5' where a row or column"),
        (CLEAN.replace("320", "320 1"), "line 3 reads .* 3 numbers"),
        (CLEAN.replace("2 1 -0.75", "2 1.75"), "line 4 reads .* 3 numbers"),
        (CLEAN.replace("320", "32\0"), "line 3 holds NUL bytes"),
        (CLEAN.rstrip() + "\0\0", "line 5 holds NUL bytes"),
        (CLEAN.replace("320", "1,320"), "'1,320' on line 3 could mark decimals or thousands"),
        (BANNER + "1 1 1\n1 1 1,320\n", "decimals or thousands"),
        (CLEAN[:-9], "cut short after line 4, with 2 of 3 entries"),
        (CLEAN[:-6], "cut short in line 5"),
        (BANNER, "cut short before its size line"),
        (CLEAN + "1 2 3\n", "announces 3 entries, but more follow from line 6"),
        (CLEAN.replace("2 2 3", "% 2 2 3"), r"size line \(line 2\) is commented out"),
        (CLEAN.replace("2 2 3", "2 2"), "line 2 should give the numbers of rows, columns, entries"),
        (CLEAN.replace("2 2 3", "2 3 3"), r"rectangular \(2 × 3\)"),
        (CLEAN.replace("general", "generic"), "line 1 has 'generic'"),
        (CLEAN.removeprefix(BANNER), "lacks a first line"),
        (BANNER + "0 0 0\n", "empty"),
        (BANNER + "2 2 1\n1 1 0\n", "empty"),
        (BANNER + "1 1 2\n1 1 1e308\n1 1 1e308\n", "Inf in row 1, column 1"),
        (BANNER + "20000000 20000000 1\n1 1 1\n", "the limit is N = 10,000,000"),
        (BANNER + "9 9 999999999999999999999\n", "the limit is 100,000,000"),
        (market("array real general", "20000 20000"), "the limit is 100,000,000"),
        (market("coordinate real symmetric", "2 2 2", "1 2 7", "2 1 8"), r"\(2, 1\) disagree"),
        (market("coordinate real skew-symmetric", "2 2 1", "1 1 7"), "line 3 has a diagonal"),
        (market("coordinate complex hermitian", "2 2 1", "1 1 7 1"), "line 3 has a diagonal"),
        (gzip.compress(CLEAN.encode())[:-12], "cut short"),
        (CLEAN.encode("utf-16")[:-1], "UTF-16 text, but is cut short"),
        ("", "it is empty"),
        ("<!DOCTYPE html><p>Moved</p>", "web page"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_faults_are_named(data, cause):
    assert_refused(data, cause)


@pytest.mark.parametrize("restyle", [lambda text: text, lambda text: text.replace(b" ", b"   ")])
def test_tidy_files_of_many_blocks_are_read_exactly_and_never_line_by_line(restyle, monkeypatch):
    monkeypatch.setattr(columns, "_BLOCK", 1000)
    monkeypatch.delattr(columns.Body, "_line_by_line")
    M = sp.random_array((300, 300), density=0.03, random_state=0)
    A = read(restyle(mtx_bytes(M))).A
    assert_canonical(A)
    assert (A != M).nnz == 0
