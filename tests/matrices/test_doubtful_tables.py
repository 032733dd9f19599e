"""Tables whose numbers could land in the wrong place without anybody noticing."""

import gzip
import warnings

import numpy as np
import pandas as pd
import pytest

from ssa_explorer import load_matrix, load_vector
from ssa_explorer.matrices import AmbiguousFile
from tests.matrices.mirror import mat_bytes
from tests.matrices.reading import as_bytes, assert_reads_as, assert_refused, read, read_vector

M = np.array([[2.5, 0, -1, 0], [0, 3, 0, 8], [7, 0, 5, 0], [0, 1, 4, 0]])
B = pd.Series([0.5, -8, 2.25, -1, 6])


@pytest.fixture
def path_of(tmp_path):
    def write(data):
        (path := tmp_path / "file").write_bytes(as_bytes(data))
        return path

    return write


def choices(reader, data):
    with pytest.raises(AmbiguousFile) as question:
        reader(data)
    return set(question.value.choices)


@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize("header", [True, False, ["load"]], ids=str)
@pytest.mark.parametrize("index", [True, False])
def test_a_missing_value_is_refused_with_its_line(place, header, index):
    data = B.mask(B.index == place).to_csv(index=index, header=header)
    for n in (None, 4, 5):
        line = place + 1 + bool(header)
        assert_refused(data, rf"line {line}\b", lambda data, n=n: read_vector(data, n=n))


@pytest.mark.parametrize("place", [0, 2, 3])
def test_so_is_a_missing_row(place):
    frame = pd.DataFrame(M, copy=True)
    frame.iloc[place] = np.nan
    assert_refused(frame.to_csv(index=False), f"line {place + 2} is empty")


def test_an_empty_line_is_a_gap_unless_the_length_says_otherwise(path_of):
    assert read_vector("1.5\n\n2\n7\n\n# end\n", n=3).tolist() == [1.5, 2, 7]
    for data in ("1.5\n\n2\n7\n", "0\r\n\r\n1.5\r\n2\r\n7\r\n"):
        assert_refused(data, "line 2 is empty", lambda data: read_vector(data, n=4))
    with pytest.warns(UserWarning, match="empty line 2.*n="):
        assert load_vector(path_of("1.5\n\n2\n7\n")).tolist() == [1.5, 2, 7]


@pytest.mark.parametrize("rows", [range(6), [4, 0, 5, 2, 1], [1, 2, 3]], ids=str)
def test_edges_behind_an_index_are_a_question(rows):
    edges = pd.DataFrame([(0, 1), (1, 2), (2, 0), (0, 3), (3, 1), (2, 3)]).iloc[list(rows)]
    if len(rows) == 3:
        edges.index = [0, 5, 9]
    data, expected = edges.to_csv(header=False), np.zeros((4, 4))
    expected[edges[0], edges[1]] = 1
    assert {"triplets", "edges-indexed"} <= choices(read, data)
    assert_reads_as(data, expected, "edges-indexed")


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({}, "list"),
        ({"sep": ";", "decimal": ","}, "list"),
        ({"header": False}, "column-2"),
        ({"header": ["b"], "index_label": "node"}, "column-2"),
    ],
    ids=str,
)
def test_a_shuffled_index_is_a_question(options, name):
    data = B.sort_values().to_csv(**options)
    assert {name, f"{name}-sorted"} <= choices(lambda data: read_vector(data, n=5), data)
    assert read_vector(data, name).tolist() == sorted(B)
    assert read_vector(data, f"{name}-sorted").tolist() == B.tolist()


@pytest.mark.parametrize("labels", [None, list("wxyz")], ids=str)
def test_in_a_dense_matrix_too(labels):
    data = pd.DataFrame(M, labels, labels).iloc[[2, 0, 3, 1]].to_csv()
    assert choices(read, data) == {"dense", "dense-sorted"}
    assert_reads_as(data, M, "dense-sorted")


@pytest.mark.parametrize(
    ("data", "expected"),
    [("0\n0.75\n-2\n", [0, 0.75, -2]), ("0\n4\n5\n", [0, 4, 5]), ("2\n9\n4\n", [2, 9, 4])],
)
def test_python_reads_a_plain_list_whole_and_warns(data, expected, path_of):
    for saved in (data, gzip.compress(data.encode())):
        with pytest.warns(UserWarning, match="line 1.*n=2.*n=3") as caught:
            assert load_vector(path := path_of(saved)).tolist() == expected
        assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        assert load_vector(path, n=3).tolist() == expected
        assert load_vector(path, n=2).tolist() == expected[1:]


def test_decimal_commas_with_exponents_load_unless_they_count_the_rows(path_of):
    with pytest.warns(UserWarning, match="two columns"):
        assert load_vector(path_of("7,5E+02\n2,25E+00\n")).tolist() == [750, 2.25]
    assert read_vector("7,5E+02\n2,25E+00\n", n=2).tolist() == [750, 2.25]
    with pytest.raises(AmbiguousFile, match=r"variable='column-2'.* n="):
        load_vector(path_of("1,0\n2,4\n3,5e+07\n"))


def test_a_question_to_python_names_the_keyword(path_of):
    with pytest.raises(AmbiguousFile, match="variable='K'") as question:
        load_matrix(path_of(mat_bytes({"K": M, "L": M.T})))
    assert question.value.choices == ("K", "L")


def test_a_vector_called_b_comes_first():
    others = {"x": np.ones(5), "rhs": np.arange(5.0)}
    assert read_vector(mat_bytes({**others, "b": B.to_numpy()})).tolist() == B.tolist()
    assert read_vector(mat_bytes(others), n=5).tolist() == [0, 1, 2, 3, 4]
    assert_refused(mat_bytes({**others, "b": [1, np.nan]}), "NaN.*variable b", read_vector)


@pytest.mark.parametrize("options", [{}, {"sep": "\t"}, {"sep": ";", "decimal": ","}], ids=str)
def test_a_stacked_frame_is_triplets(options):
    stacked = pd.DataFrame(M).stack()
    for series in (stacked, stacked.rename("a"), stacked.rename_axis(["i", "j"])):
        assert_reads_as(series.to_csv(**options), M)


def test_whole_values_are_not_taken_for_an_index_or_for_indices():
    assert_reads_as("value,row,col\n7,1,2\n3,2,1\n", [[0, 7], [3, 0]])
    lines = "".join(f"{i} {6 - i} 3e9\n" for i in range(1, 6))
    assert_reads_as(lines, 3e9 * np.eye(5)[::-1])


def test_triplets_in_three_lines_get_a_hint():
    assert_refused("0 0 1 2 2\n0 2 1 0 2\n1.5 2 3 4 5\n", "3 × 5.*transposed")
