import contextlib
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ssa_explorer import ExplorerError
from ssa_explorer import matrices as m


@pytest.mark.parametrize(
    "text",
    [
        "Tiny/flow",
        " tINY/FLOW\n",
        "Flow",
        "1",
        "https://sparse.tamu.edu/Tiny/flow",
        "sparse.tamu.edu/tiny/flow/?x=1#top",
        "HTTPS://SPARSE.TAMU.EDU/MM/TINY/FLOW.TAR.GZ",
        "http://mirror.invalid/mat/Tiny/flow.mat",
        "https://www.cise.ufl.edu/research/sparse/matrices/Tiny/flow.html",
    ],
)
def test_a_name_resolves_exactly_and_without_the_network(catalogued, site, text):
    assert m.check_name(text) == "Tiny/flow"
    assert not site.requests


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("twin", "Several matrices are called twin: Tiny/twin and Other/twin"),
        ("flo", "did you mean Tiny/flow"),
        ("Other/wave", "did you mean Tiny/Wave"),
        ("laplacean", "did you mean gallery/laplacian:100"),
        ("99", "No matrix is called '99'"),
        ("gallery/grcar:1", "from 2 to"),
        ("upload/12ab", "32 hexadecimal digits"),
    ],
)
def test_a_near_miss_gets_help(catalogued, text, message):
    with pytest.raises(ExplorerError, match=message):
        m.check_name(text)


def test_names_without_a_catalogue():
    assert m.check_name("POISSON3DA") == m.check_name("927") == "FEMLAB/poisson3Da"
    assert m.check_name("Grcar") == "gallery/grcar:10000"
    assert m.check_name("HB/sherman5") == "HB/sherman5"
    assert m.expected_size("kim2") == (456976, 11330020, True)
    assert m.expected_size("HB/sherman5") is m.download_bytes("HB/sherman5") is None
    assert (len(m.PAPER_MATRICES), len(m.PAPER_SGMRES_MATRICES)) == (80, 10)


def test_a_link_cannot_name_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.mtx").write_text("%%MatrixMarket matrix array real general\n1 1\n2\n")
    assert m.load_matrix("a.mtx").A[0, 0] == 2
    for text in ("a.mtx", "./a.mtx", str(tmp_path / "a.mtx"), (tmp_path / "a.mtx").as_uri()):
        with pytest.raises(ExplorerError):
            m.load_named(text)


PIECES = ["/", "..", "\\", ":", "upload/", "gallery/", "https://h/", "grcar", "a" * 32, "7", "\n"]


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=5).map("".join))
def test_any_text_gives_a_harmless_name_or_a_message(text):
    with contextlib.suppress(ExplorerError):
        name = m.check_name(text)
        assert re.fullmatch(r"(\w[\w.-]*/)?\w[\w.:-]*", name, re.ASCII)
        assert m.check_name(name) == name
        assert m.known_facts(name) is None


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("", [1, 2, 3, 4, 5, 6]),
        ("FLOW", [1, 2]),
        ("name=flow", [1]),
        ("group=tiny n<=40 real", [2, 4]),
        ("group = Tiny,Other  n > 40", [1, 6]),
        ("group!=tiny nonsymmetric", [6]),
        ('kind="fluid dynamics" nnz≥1k', [1]),
        ("entries>1,000", [1]),
        ("acoustics complex", [3]),
        ("symmetry>0.5", [5]),
        ("paper", []),
    ],
)
def test_search(catalogued, text, ids):
    assert [entry.id for entry in m.search(text)] == ids


def test_search_offline_and_for_what_cannot_be_run(catalogued, tmp_path, monkeypatch):
    assert "rectangular" in m.search("tall", usable_only=False)[0].obstacle
    monkeypatch.setenv("SSA_CACHE_DIR", str(tmp_path / "empty"))
    assert tuple(entry.name for entry in m.search("sgmres")) == m.PAPER_SGMRES_MATRICES


@pytest.mark.parametrize("text", ["n<=many", "n<", "colour=red", "group<hb", "kind="])
def test_a_bad_filter_is_named(text):
    with pytest.raises(ExplorerError, match=f"The filter '{text}'"):
        m.search(text)
