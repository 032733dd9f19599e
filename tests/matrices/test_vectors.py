import io

import numpy as np
import pytest
import scipy.sparse as sp

from tests.matrices.mirror import mat_bytes, mtx_bytes
from tests.matrices.reading import assert_refused, read_vector

B = np.array([1.5, -0.25, 300])


@pytest.mark.parametrize(
    "data",
    [
        "1.5\n-0.25\n300\n",
        "1.5 -0.25 300",
        "1.5,-0.25,300\n",
        "[1.5, -0.25, 300]",
        "[1.5; -0.25; 300];",
        "1,5;-0,25;300",
        "1,5\n-0,25\n300,0\n",
        'b\r\n"1,5"\r\n"-0,25"\r\n300\r\n',
        "# a remark\nright-hand side\n\n 1.5,\n\u22120.25,\n3D2,\n".encode("utf-16"),
        ",0\n0,1.5\n1,-0.25\n2,300.0\n",
        ",load\nleft,1.5\nmiddle,-0.25\nright,300\n",
        '"","x"\n"1",1.5\n"2",-0.25\n"3",300\n',
        "node;load\n1;1,5\n2;-0,25\n3;300\n",
        "0,1,2\n1.5,-0.25,300.0\n",
        'sep=;\nWind, case 2\n""\nforce\nkN\n1,5\n-0,25\n300\n',
        mtx_bytes(B[:, None]),
        mtx_bytes(sp.coo_array(B[None, :])),
        "%%MatrixMarket vector coordinate real general\n3 3\n3 300\n1 1.5\n2 -.25\n",
        mat_bytes({"x": B, "A": np.eye(3), "n": 3}),
    ],
    ids=lambda data: "",
)
def test_the_same_vector_however_it_was_saved(data):
    b = read_vector(data)
    assert b.dtype == np.float64
    assert b.tolist() == B.tolist()


@pytest.mark.parametrize("save", [np.save, np.savetxt, np.savez])
@pytest.mark.parametrize("b", [B, B * (1e-7 - 2j)], ids=["real", "complex"])
def test_what_numpy_writes(save, b):
    save(buffer := io.BytesIO(), b)
    assert read_vector(buffer.getvalue()).tolist() == b.tolist()


def test_complex_numbers_as_people_write_them():
    text = "1+2j\n1.5 - 2i\n-3e-2i\n25i\n1e-2+1e+2im\n4\n"
    assert read_vector(text).tolist() == [1 + 2j, 1.5 - 2j, -0.03j, 25j, 0.01 + 100j, 4]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ('1.5\n"1,250.5"\n', "line 2 has a comma or a point between thousands"),
        ("3 1\n1.5\n2\n4\n", "remove line 1 if it only gives the size"),
        ("1,500\n2\n", "decimals or thousands"),
        ("nan\n1\n2\n", "line 1 holds NaN"),
        ("NA\n1\n2\n", "line 1 has 'NA'"),
        ("1\n#DIV/0!\n2\n", "line 2 has"),
        ("1\n(0.25)\n", "line 2 has"),
        ("b\nunknown\n1\n", "line 2 has 'unknown'"),
        ("about 7\n1\n2\n", "line 1 has 'about 7'"),
        ("7 kN\n1\n2\n", "line 1 has '7 kN'"),
        ("\uff17\n1\n2\n", "line 1 has"),
        ("1\n5%\n", "line 2 has '5%'"),
        ("1\n1.2.3j\n", "line 2 has"),
        ("1\nend\n", "line 2 has 'end'"),
        ("1,,2", "line 1 has ''"),
        ("0\n0\n", "zero"),
        ("b\n", "no numbers"),
        (mtx_bytes(np.ones((3, 2))), "3 × 2, not a vector"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_faults_are_named(data, cause):
    assert_refused(data, cause, read_vector)
