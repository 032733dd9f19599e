"""Tables with a column of text beside their numbers."""

import csv
import io
import itertools

import numpy as np
import pytest

from ssa_explorer import load_vector
from ssa_explorer.matrices import AmbiguousFile, Wanted
from ssa_explorer.matrices.formats.choice import parse
from tests.matrices.mirror import tar_bytes
from tests.matrices.reading import assert_reads_as, assert_refused, read, read_vector

M = [[4.5, 0, -1], [0, 1.5, 0], [0.25, 0, 7]]
TRIPLETS = [[1, 1, 4.5], [2, 2, 1.5], [3, 1, 0.25], [1, 3, -1], [3, 3, 7]]
B = [1.5, -2.25, 0.125, 8, 300]
REMARKS = {
    "every row": ["checked", "ok", "from the old model", "geprüft", "checked"],
    "some rows": ["", "to be checked", "", "", "new"],
    "the last row": ["", "", "", "", "to be checked"],
    "separators": ["one, two", "a; b", "left\tright", 'the "old" one', "x | y"],
    "digits": ["see eq. 12 there", "rev2", "2nd try", "see #3 too", "up 5 % or so"],
}


def table(rows, names, remarks, separator, is_first, has_header, quoting=csv.QUOTE_MINIMAL):
    lines = list(zip(rows, remarks, strict=True))
    if has_header:
        lines.insert(0, (names, "Status"))
    cells = [[remark, *row] if is_first else [*row, remark] for row, remark in lines]
    if separator == " " and quoting == csv.QUOTE_MINIMAL:  # as it is typed, without quotes
        return "".join(" ".join(map(str, row)) + "\n" for row in cells).replace("\t", " ").encode()
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator, quoting=quoting).writerows(cells)
    return buffer.getvalue().encode()


STYLES = list(itertools.product(",;\t ", [True, False], [True, False]))


@pytest.mark.parametrize("kind", REMARKS)
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC])
def test_remarks_are_left_out_and_named(kind, quoting):
    for style in STYLES:
        _, is_first, has_header = style
        data = table(TRIPLETS, ["row", "col", "value"], REMARKS[kind], *style, quoting)
        reading = parse(data, "file", Wanted())
        assert reading.value.A.toarray().tolist() == M, data
        assert f"without the remarks in column {1 if is_first else 4}" in reading.remark
        assert ("'Status'" in reading.remark) == has_header

        data = table([[entry] for entry in B], ["load"], REMARKS[kind], *style, quoting)
        reading = parse(data, "file", Wanted(is_vector=True))
        assert reading.value.tolist() == B, data
        assert f"without the remarks in column {1 if is_first else 2}" in reading.remark


@pytest.mark.parametrize("typo", ["1.5x", "l.5", "1.5.2"])
@pytest.mark.parametrize("remarks", [REMARKS["every row"], REMARKS["some rows"], [""] * 5])
def test_a_typo_is_refused_with_its_line(typo, remarks):
    for style, place in itertools.product(STYLES, [0, 2, 4]):
        if style[2] and not any(remarks):
            continue  # a header would name a column that is not there
        line = rf"line {place + 1 + style[2]}\b"
        rows = [list(row) for row in TRIPLETS]
        rows[place][2] = typo
        assert_refused(table(rows, ["row", "col", "value"], remarks, *style), line)
        rows = [[typo if row == place else entry] for row, entry in enumerate(B)]
        assert_refused(table(rows, ["load"], remarks, *style), line, read_vector)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("1,1,4.5,checked by Ann\n1,2,1.5\n", [[4.5, 1.5], [0, 0]]),
        ("1,1,4.5,checked, twice\n1,2,1.5,fine\n", [[4.5, 1.5], [0, 0]]),
        ("1;1;4,5;checked\n1;2;1,5;\n", [[4.5, 1.5], [0, 0]]),
        ("1 1 4.5 see pages 3, 4\n1 2 1.5 see pages 5, 6\n", [[4.5, 1.5], [0, 0]]),
        ("i,j,v,Remarks\n1,1,4.5,12\n2,2,1.5,?\n2,1,3,a\n", [[4.5, 0], [3, 1.5]]),
        (",col,row,value,note\n0,2,1,4.5,old\n1,2,2,1.5,\n", [[0, 4.5], [0, 1.5]]),
        ("from,to,label\n1,2,road\n2,1,rail\n", [[0, 1], [1, 0]]),
    ],
)
def test_other_matrices_with_remarks(data, expected):
    assert_reads_as(data, expected)


def test_other_vectors_with_remarks():
    assert read_vector("Wind\nload;Remarks\nkN;\n1,5;checked\n2,25;\n").tolist() == [1.5, 2.25]
    assert read_vector("1.5,checked by Ann\n2.5\n").tolist() == [1.5, 2.5]
    assert read_vector("1,1.5,checked\n2,2.5,checked\n").tolist() == [1.5, 2.5]
    assert read_vector("1.5\n" * 999 + "2.5 far down\n").tolist() == [1.5] * 999 + [2.5]
    assert read_vector("left,1.5,7\nright,2.5,8\n", "column-3").tolist() == [7, 8]
    assert read_vector("Load case 2\n1.5\n2.5\n").tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    ("reader", "data", "cause"),
    [
        (read, "1,1,4.5kN\n2,2,1.5kN\n", "line 1 .* column 3 could hold values"),
        (read, "1,1,four\n2,2,five\n", "line 1 .* column 3 could hold values"),
        (read, "1,1,4.5,2x\n2,2,1.5\n2,1,3\n", "line 1 has '2x' where a number belongs"),
        (read, "1,1,4.5,old\n2,2,1.5,new\n1,2,3,7\n", "column 4 .* '7' .* line 3"),
        (read, "1,1,4.5,old\n2,2,,lost\n1,2,3,new\n", "line 2"),
        (read, '1,1,4.5,old\n2,2,1.5,"see\n3,3,7,too"\n', "column 4 do not close in line 2"),
        (read, "name,x,y\ny,1.5,2\nx,3,4\n", "column 1 .* another order"),
        (read, "1 1 4.5x checked by Ann\n2 2 1.5\n1 2 3\n", "line 1"),
        (read_vector, "1,left,1.5\n2,right,2.5\n", "column 2"),
        (read_vector, "1 left 1.5\n2 right 2.5\n", "column 2"),
        (read_vector, "left,1.5,old\nright,2.5,new\n", "column 3"),
        (read_vector, "about 1.5,checked\n2.5,old\n3.5,new\n", "line 1 has 'about 1.5'"),
        (read_vector, "left,1.5\nright,2.5\nTotal,4\n", "line 3 has 'Total' in column 1"),
        (read_vector, "2024 loads\n1.5\n2.5\n", "line 1 .* column 2"),
        (read_vector, '5" pipe 2\n1.5\n2.5\n', "line 1"),
        (read_vector, "1,none\n2,missing\n", "column 2"),
        (read_vector, "Load case 2\nleft 1.5\nright 2.5\n", "line 1 .* column 1"),
        (read_vector, "load,Remarks\n1.5,old\n,lost\n2.5,new\n", "line 3 is empty"),
        (read_vector, "load,Remarks\n,lost\n1.5,old\n2.5,new\n", "line 2 is empty"),
        (read_vector, "Remarks,load\nlost,\nold,1.5\nnew,2.5\n", "line 2 is empty"),
    ],
)
def test_what_could_be_misread_is_refused(reader, data, cause):
    assert_refused(data, cause, reader)


def test_a_first_row_that_could_be_a_title_is_a_question():
    data = "2024 wind loads\n1.5\n2.5\n"
    with pytest.raises(AmbiguousFile) as question:
        read_vector(data)
    assert question.value.choices == ("list", "list-remarks")
    assert read_vector(data, n=2).tolist() == [1.5, 2.5]
    assert read_vector(data, n=3).tolist() == [2024, 1.5, 2.5]
    assert_reads_as(
        "1 1 4.5 checked by Ann\n2 2 1.5\n1 2 3\n", [[4.5, 3], [0, 1.5]], "triplets-remarks"
    )


@pytest.mark.parametrize("title", ["2024 wind loads", "2024 wind loads\n2025 snow loads"])
def test_a_script_still_takes_such_a_row_for_a_title_and_is_warned(title, tmp_path):
    path = tmp_path / "b.txt"
    path.write_text(f"{title}\n1.5\n2.5\n")
    with pytest.warns(UserWarning, match=r"above line [23] was taken for a title"):
        assert load_vector(path).tolist() == [1.5, 2.5]
    assert load_vector(path, n=2).tolist() == [1.5, 2.5]


def test_in_an_archive_a_list_of_names_is_still_passed_over():
    members = {"k.csv": b"1.5,2\n3,4\n", "names.csv": b"1,Alice\n2,Bob\n"}
    np.testing.assert_array_equal(read(tar_bytes(members)).A.toarray(), [[1.5, 2], [3, 4]])
