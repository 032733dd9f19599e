import gzip
import io

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from ssa_explorer import matrices as m
from ssa_explorer.matrices.formats import common
from ssa_explorer.matrices.formats.choice import parse
from tests.matrices.mirror import mtx_bytes, tar_bytes
from tests.matrices.reading import assert_reads_as, assert_refused, read, read_vector

M = np.array([[2, 0, -1.5], [0.25, 3, 0], [0, -7, 5]])
I, J = np.nonzero(M)
TRIPLETS = pd.DataFrame({"row": I + 1, "col": J + 1, "value": M[I, J]})
PLAIN = TRIPLETS.to_csv(index=False, header=False, sep=" ")
STYLES = [{}, {"sep": "\t"}, {"sep": ";", "decimal": ","}, {"decimal": ","}, {"quoting": 1}]


def saved(array, **options):
    np.savetxt(buffer := io.BytesIO(), array, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("style", STYLES, ids=str)
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
def test_what_pandas_writes(style, index, header):
    options = {"index": index, "header": header, **style}
    for frame in (pd.DataFrame(M), pd.DataFrame(M, columns=list("xyz"))):
        assert_reads_as(frame.to_csv(**options), M)
    # Four columns without names could be complex triplets too.
    answer = "triplets-indexed" if index and not header else None
    assert_reads_as(TRIPLETS.to_csv(**options), M, answer)
    b = pd.Series([1.5, -0.25, 300.125], name=None)
    assert read_vector(b.to_csv(**options), n=3).tolist() == b.tolist()


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.replace(" ", " | "),
        gzip.compress(PLAIN.encode()),
        saved(TRIPLETS, header="i j v"),
        saved(np.c_[I, J, M[I, J], 0 * I], fmt="%16.7e"),
        saved(M, delimiter=", "),
        TRIPLETS[["value", "col", "row"]].to_csv(index=False),
        TRIPLETS.reset_index().to_csv(index=False),
        pd.DataFrame(M, index=list("xyz"), columns=list("xyz")).to_csv(),
        '"V1" "V2" "V3"\n"1" 2 0 -1.5\n"2" 0.25 3 0\n"3" 0 -7 5\n',
        "Träger 2;;\r\nx;y;z\r\nN/m;N/m;N/m\r\n2;0;-1,5\r\n0,25;3;0\r\n0;-7;5\r\n;;\r\n".encode(
            "cp1252"
        ),
        ",2,0,-1.5\n,0.25,3,0\n,0,-7,5\n",
        "2\t0\t-1,5\n0,25\t3\t0\n0\t-7\t5\n".encode("utf-16"),
    ],
    ids=lambda data: "",
)
def test_the_same_matrix_however_it_was_saved(data):
    assert_reads_as(data, M)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("1 1 1.5 -2\n2 1 3 0\n", [[1.5 - 2j, 0], [3, 0]]),
        ("1 1 1.5\n3 3 0\n", np.diag([1.5, 0, 0])),
        ("0 0 1.5\n3 3 0\n", np.diag([1.5, 0, 0])),
        ("1 1 1.5\n1 1 2\n2 2 1\n2 1 0.5\n", [[3.5, 0], [0.5, 1]]),
        ("col,row,value\n1,1,4\n2,2,5\n3,3,6\n", np.diag([4, 5, 6])),
        ("# from to\n0\t1\n0\t2\n0\t2\n", [[0, 1, 1], [0, 0, 0], [0, 0, 0]]),
        ("Mass matrix\n1 1 4\n2 2 5\n3 3 6\n4 4 7\n5 5 8\n", np.diag([4, 5, 6, 7, 8])),
        ("source,target\n1,2\n2,1\n", [[0, 1], [1, 0]]),
        (saved(M * (1 + 2j)), M * (1 + 2j)),
        ("1+2i,0\n-3,4-1i\n", [[1 + 2j, 0], [-3, 4 - 1j]]),
    ],
    ids=lambda value: "",
)
def test_other_tables(data, expected):
    assert_reads_as(data, expected)


@pytest.mark.parametrize(
    ("data", "answers"),
    [
        (
            "1 1 7\n2 2 8\n1 2 9\n",
            {"dense": [[1, 1, 7], [2, 2, 8], [1, 2, 9]], "triplets": [[7, 9], [0, 8]]},
        ),
        (
            "2 2 9\n1 1 .5\n",
            {"triplets": [[0.5, 0], [0, 9]], "triplets-headed": [[0.5, 0], [0, 0]]},
        ),
        ("2 2\n1 2\n2 1\n", {"edges": [[0, 1], [1, 1]], "edges-headed": [[0, 1], [1, 0]]}),
        ("0,1,2\n1,1,.5\n", {"triplets": [[0, 2], [0, 0.5]], "triplets-headed": [[0.5]]}),
    ],
    ids=lambda value: "",
)
def test_a_table_that_could_be_two_matrices_is_a_question(data, answers):
    for variable, expected in answers.items():
        assert_reads_as(data, expected, variable)
    if min(map(len, answers.values())) > 1:
        with pytest.raises(m.AmbiguousFile) as question:
            read(data)
        assert set(question.value.choices) == set(question.value.meanings) == set(answers)


@pytest.mark.parametrize(
    ("data", "answers"),
    [
        ("1,0\n2,5\n3,2e+06\n", {"column-2": [0, 5, 2e6], "list": [1, 2.5, 3.2e6]}),
        ("2\n1.5\n7\n", {"list": [2, 1.5, 7], "list-headed": [1.5, 7]}),
        ("0\n1.5\n7.0\n", {"list": [0, 1.5, 7], "list-headed": [1.5, 7]}),
        ("5 2\n3 4\n", {"complex": [5 + 2j, 3 + 4j], "column-1": [5, 3], "column-2": [2, 4]}),
    ],
    ids=lambda value: "",
)
def test_a_table_that_could_be_two_vectors_is_a_question(data, answers):
    with pytest.raises(m.AmbiguousFile) as question:
        read_vector(data)
    assert {name: read_vector(data, name).tolist() for name in question.value.choices} == answers


@pytest.mark.parametrize("first", [0, 3])
def test_the_matrix_size_settles_what_line_1_is(first):
    assert read_vector(f"{first}\n4\n5\n6\n", n=3).tolist() == [4, 5, 6]
    assert read_vector(f"{first}\n4\n5\n6\n", n=4).tolist() == [first, 4, 5, 6]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (f"3 3 6\n{PLAIN}", "line 1 looks like a size line"),
        (f"My first matrix\n3 3 6\n{PLAIN}", "line 2 looks like a size line"),
        (f"3 6\n{PLAIN}", "remove line 1 if it only gives the size"),
        (f"0 2 0 2\n{PLAIN}", "hypre"),
        ("7,1,7,1,2.5e+00\n7,2,7,1,1.0e+00\n" + "7,2,7,2,1.0e+00\n" * 3, "Abaqus"),
        (PLAIN + "3 3\n", "line 7 has 2 numbers, but line 1 has 3"),
        (PLAIN + "3 3 nan\n", "line 7 holds NaN"),
        ("NA,1.5\n2,3\n4,5\n", "line 1 has 'NA'"),
        ("row,col,value\n1,1,\n2,2,\n", "line 2 has no value under 'value'"),
        ("from,to\n,1\n1,0\n2,1\n", "line 2 has ''"),
        ("1.5,,2\n1,2,3\n4,5,6\n", "line 1 has ''"),
        ("i,j,v\n1,1,2\n1.5,1,2\n", "line 3 has an index that is negative or not whole"),
        ("from,to,weight,time\n1,2,1,99\n2,1,1,98\n", "fourth column"),
        ("1.5 2\n3 4\n5 6\n", r"rectangular \(3 × 2\)"),
        ("2 1 1.5\n2 3 0\n", r"rectangular \(2 × 3\)"),
        ("1 1 1.5\n1e15 1 2\n", "the limit is N"),
    ],
    ids=lambda value: value[:16],
)
def test_faults_are_named(data, cause):
    assert_refused(data, cause)


@pytest.mark.parametrize("data", [PLAIN, PLAIN.replace(".", ","), saved(np.ones((5, 5)))])
def test_the_limit_on_entries_holds(data, monkeypatch):
    monkeypatch.setattr(common, "MAX_ENTRIES", 5)
    assert_refused(data, "more entries than the limit of 5")


def test_the_remark_says_what_was_assumed():
    remark = parse(b"Title\n0 0 1.5\n2 0 2\n", "k.txt", m.Wanted()).remark
    assert remark == (
        "k.txt was read as 2 triplets (row, column, value) of a 3 × 3 matrix, with indices from 0 "
        "and one triangle only, which is not mirrored, made square from 3 × 1 by zeros, "
        "from line 2 on."
    )


def test_in_an_archive_a_table_counts_only_if_no_other_matrix_does():
    assert_reads_as(tar_bytes({"k.mtx": mtx_bytes(sp.coo_array(M)), "xy.csv": b"1,2\n3,4\n"}), M)
    problem = read(tar_bytes({"k.csv": PLAIN.encode(), "b.csv": b"1.5\n2\n3\n"}))
    assert problem.A.toarray().tolist() == M.tolist() and problem.b.tolist() == [1.5, 2, 3]
