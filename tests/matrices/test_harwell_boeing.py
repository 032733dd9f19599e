import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from tests.matrices.reading import assert_reads_as, assert_refused, read

LOWER = np.array([[1.5, 0], [-2.5, 4]])
VALUES = " 0.150E+01-0.250E+01 0.400E+01"


def boeing(kind="RUA", form="(3E10.3)", values=VALUES, rhs=None, structure=("134", "122")):
    """A 2 × 2 matrix whose indices are one character wide, so that no blank parts them."""
    header = [
        "MATLAB made this".ljust(72) + "KEY",
        "".join(f"{count:14}" for count in (3, 1, 1, 1, int(bool(rhs)))),
        kind.ljust(14) + "".join(f"{size:14}" for size in (2, 2, len(structure[1]), 0)),
        "(3I1)".ljust(16) * 2 + form.ljust(20) + "(2F5.1)" * bool(rhs),
    ]
    described, *sides = rhs or [None]
    return "\n".join(filter(None, [*header, described, *structure, values, *sides])) + "\n"


@pytest.mark.parametrize(
    ("form", "values"),
    [
        ("(3E10.3)", VALUES),
        ("(3d10.3)", VALUES.replace("E", "D")),
        ("(3E10.3)", VALUES.replace("E+", "E ")),
        ("(1P,3E10.3)", VALUES),
        ("(1P3D10.3)", "      15.0     -25.0 0.400D+01"),
        ("(3E10.3)", " 0.150+001-0.250+001 0.400+001"),
        ("(3F5.2)", "  150 -250  400"),
        ("(2(1X,ES9.2))", "  1.50E+00 -2.50E+00\n  4.00E+00"),
        ("(2X,3F4.1)", "ab 1.5-2.5 4.0"),
        ("(1X,2(1X,F4.1))", "ab 1.5 -2.5\nd 4.0"),
        ("(1(2(1P,F5.1),TR2))", " 15.0-25.0\n 40.0"),
        ("(-1PF4.2,0P,2F5.1)", "0.15 -2.5  4.0"),
        ("(3E25.16)", "1.5 -2.5 4.0"),
        ("(3E10.3)", VALUES + "   CARD0007"),
    ],
)
def test_fortran_formats(form, values):
    assert_reads_as(boeing(form=form, values=values), LOWER)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (boeing("rsa"), [[1.5, -2.5], [-2.5, 4]]),
        (boeing("PSA", "", ""), [[1, 1], [1, 1]]),
        (boeing("iua", "(3I2)", " 1-2 4"), [[1, 0], [-2, 4]]),
        (boeing("RZA", "(1F3.0)", " 3.", structure=("122", "2")), [[0, -3], [3, 0]]),
        (boeing("CHA", "(6F3.0)", " 1. 0. 2.-3. 4. 0."), [[1, 2 + 3j], [2 - 3j, 4]]),
        (boeing("CSA", "(6F3.0)", " 1. 0. 2.-3. 4. 0."), [[1, 2 - 3j], [2 - 3j, 4]]),
        (boeing().replace("\n", "\r\n"), LOWER),
        (boeing().rstrip(), LOWER),
    ],
    ids=lambda value: "",
)
def test_fields_and_symmetries(data, expected):
    assert_reads_as(data, expected)


def test_what_scipy_writes(tmp_path):
    M = sp.random_array((40, 40), density=0.1, random_state=0, format="csc")
    M.data -= 0.5
    scipy.io.hb_write(tmp_path / "m.rua", M)
    assert_reads_as((tmp_path / "m.rua").read_bytes(), M.toarray())


def test_full_and_sparse_right_hand_sides():
    full = boeing(rhs=["FGX                        1", "  7.0 -8.0", "  1.0  1.0", "  2.0  2.0"])
    assert read(full).b.tolist() == [7, -8]
    sparse = boeing(rhs=["M                          1             1", "12", "2", "  9.0"])
    assert read(sparse).b.tolist() == [0, 9]
    assert read(boeing()).b is None


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (boeing("RSE"), "elemental"),
        (boeing("qua"), "values are in another file"),
        (boeing(values=""), "cut short after line 6"),
        (boeing()[:-5], "cut short in line 7"),
        (boeing(values=VALUES + "0"), "line 7 should hold 3 numbers"),
        (boeing(values=VALUES[:20]), "line 7 should hold 3 numbers"),
        (boeing(values="  " + VALUES), "line 7 should hold 3 numbers"),
        (boeing(values=VALUES.replace("0.400E+01", "      NaN")), "line 7 holds NaN"),
        (boeing(values=VALUES.replace("0.400E+01", "*********")), "line 7 has"),
        (boeing(structure=("023", "011")), "column pointers in line 5"),
        (boeing(structure=("154", "122")), "column pointers in line 5"),
        (boeing(structure=("134", "123")), "line 6 has the row index 3"),
        (boeing(form="(999(999(9E10.3)))"), "line 4 has the Fortran format"),
        (boeing(form="(3A10)"), "line 4 has the Fortran format"),
        (boeing().replace(f"{2:14}{2:14}", f"{10**9:14}" * 2), "the limit is N"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(data, cause):
    assert_refused(data, cause)
