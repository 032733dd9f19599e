import os
import shutil
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from ssa_explorer import ExplorerError, load_matrix
from ssa_explorer import matrices as m
from ssa_explorer.matrices.collection import download
from tests.browser import ROOT, wait_until
from tests.matrices.mirror import INDEX, TINY, TINY_B, mat_bytes, mirror

FLOW, FILE = "Tiny/flow", "mat/Tiny/flow.mat"


def assert_is(problem, name):
    assert problem.name == name
    np.testing.assert_array_equal(problem.A.toarray(), TINY[name].toarray())
    np.testing.assert_array_equal(problem.b, TINY_B.get(name))


def kept(cache):
    files = (path.relative_to(cache) for path in cache.rglob("*") if path.is_file())
    return [path for path in files if path.parts[0] not in ("locks", "catalogue")]


@pytest.mark.usefixtures("reading_in_child")
def test_a_matrix_is_downloaded_once_and_then_works_offline(site, monkeypatch, offline_url):
    reports = []
    assert_is(m.load_named("flow", lambda *report: reports.append(report)), FLOW)
    size = (site.root / FILE).stat().st_size
    assert reports[-1] == (size, size)
    assert site.requests == [INDEX, FILE]
    monkeypatch.setenv("SSA_COLLECTION_URL", offline_url)
    assert_is(load_matrix(1), FLOW)
    assert m.names_here() == [entry.name for entry in m.search("here")] == [FLOW]
    assert m.download_bytes(FLOW) == 0 < m.download_bytes("wave")
    assert m.known_facts("TINY/FLOW") == m.facts_of(m.load_named(FLOW))


def test_another_format_stands_in_for_a_missing_one(catalogued, site):
    assert_is(m.load_named("market"), "Other/market")


@pytest.mark.parametrize(
    "faults", [["redirect"], ["no-length"], ["500", "cut"], ["web-page", "cut-no-length"]]
)
def test_passing_faults_are_overcome(catalogued, site, faults):
    site.fail(FILE, *faults)
    assert_is(m.load_named(FLOW), FLOW)


@pytest.mark.parametrize(
    ("fault", "cause", "attempts"),
    [
        ("404", "does not have the file", 1),
        ("403", "status 403", 1),
        ("500", "status 500", 3),
        ("web-page", "web page", 3),
        ("cut", "connection was cut", 3),
        ("cut-no-length", "cut short", 3),
        ("stall", "sent nothing for 0.3 seconds", 3),
        ("loop", "redirects in a circle", 31),
        (mat_bytes({"A": np.eye(120)}), "120 entries where the catalogue lists", 1),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_lasting_faults_leave_nothing(catalogued, site, cache, monkeypatch, fault, cause, attempts):
    if fault == "stall":
        monkeypatch.setattr(download, "STALL_SECONDS", 0.3)
    site.fail(FILE, *[fault] * 40)
    with pytest.raises(ExplorerError, match=f"Tiny/flow could not be downloaded because .*{cause}"):
        m.load_named(FLOW)
    assert site.requests.count(FILE) == attempts
    assert not kept(cache) and not m.is_here(FLOW)


@pytest.mark.parametrize("name", ["Norris/torso3", "HB/sherman5"])
def test_offline_says_why_and_what_to_do(name, offline_url):
    with pytest.raises(ExplorerError, match=f"cannot be reached.*tamu.edu/{name} and upload") as e:
        m.load_named(name)
    assert offline_url not in str(e.value)


def test_the_second_host_is_named_when_it_is_the_one_that_fails(catalogued, site, offline_url):
    with mirror(site.root) as second:
        second.fail(FILE, "403")
        for url, cause in ((offline_url, "cannot be reached"), (second.url, "refused")):
            site.fail(FILE, url)
            host = url.removeprefix("http://")
            with pytest.raises(ExplorerError, match=f"host {host}, to which .* redirects, {cause}"):
                m.load_named(FLOW)
        site.fail(FILE, second.url)
        assert_is(m.load_named(FLOW), FLOW)


@pytest.mark.parametrize(
    ("limit", "fault", "cause"),
    [("0", "", "turned off"), ("2K", "", "limit of 2.0 kB"), ("2K", "no-length", "limit of")],
)
def test_the_host_limits_downloads(catalogued, site, monkeypatch, limit, fault, cause):
    monkeypatch.setenv("SSA_MAX_DOWNLOAD", limit)
    site.fail(FILE, fault)
    with pytest.raises(ExplorerError, match=cause):
        m.load_named(FLOW)


def test_a_download_has_a_time_limit(catalogued, site, monkeypatch):
    monkeypatch.setattr(download, "TOTAL_SECONDS", 0)
    site.fail(FILE, "stall")
    with pytest.raises(ExplorerError, match="took more than"):
        m.load_named(FLOW)


def test_what_cannot_be_run_is_not_downloaded(catalogued, site):
    with pytest.raises(ExplorerError, match=r"rectangular \(30 × 10\)"):
        m.load_named("tall")
    assert not site.requests


def test_progress_can_cancel_a_stalled_download(catalogued, site, cache):
    def cancel(done, total):
        if done:
            raise BrokenPipeError

    site.fail(FILE, "stall")
    with pytest.raises(BrokenPipeError):
        m.load_named(FLOW, cancel)
    assert not kept(cache)


def test_two_requests_at_once_share_one_download(catalogued, site):
    site.fail(FILE, "stall")
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(m.load_named, FLOW)
        wait_until(lambda: site.requests)
        second = pool.submit(m.load_named, FLOW, lambda *waiting: site.resume.set())
        assert_is(first.result(), FLOW)
        assert_is(second.result(), FLOW)
    assert site.requests == [FILE]


def test_a_process_killed_in_mid_download_leaves_no_file_and_no_lock(catalogued, site, cache):
    site.fail(FILE, "stall")
    code = "import ssa_explorer; ssa_explorer.load_matrix('flow')"
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT) as process:
        try:
            wait_until(lambda: site.requests)
        finally:
            process.kill()
    assert not kept(cache)
    assert_is(m.load_named(FLOW), FLOW)


def test_a_bad_index_is_never_kept(site):
    whole = (site.root / INDEX).read_bytes()
    for fault in ("500", "web-page", whole[: whole.rindex(b"Other")], b"7\nnot,an\nindex\n"):
        site.fail(INDEX, *[fault] * 3)
        with pytest.raises(ExplorerError, match="The catalogue could not be fetched"):
            m.catalogue(fetch=True)
        assert not m.has_catalogue() and len(m.catalogue()) == 80


def test_an_old_catalogue_serves_until_a_new_one_comes(catalogued, site, cache):
    (file,) = (cache / "catalogue").iterdir()
    os.utime(file, (0, 0))
    site.fail(INDEX, "404", (site.root / INDEX).read_bytes().replace(b"Wave", b"new"))
    assert len(m.catalogue(fetch=True)) == len(TINY)
    assert m.name_for("tiny/NEW") == "Tiny/new"
    file.write_bytes(file.read_bytes().replace(b"Tiny", b"Tinx") + b" ")
    assert not m.has_catalogue()


def test_a_cache_that_cannot_be_written_still_gives_the_matrix(site, cache):
    cache.write_text("A file in the folder's place stops even the superuser.")
    assert_is(m.load_named("wave"), "Tiny/Wave")
    assert m.load_named("grcar:5").A.shape == (5, 5)
    assert m.names_here() == [] and m.known_facts("wave") is None


def test_files_that_ssgetpy_holds_are_reused_unless_partial(catalogued, site, ssgetpy_dir):
    (ssgetpy_dir / "MAT/Tiny").mkdir(parents=True)
    (ssgetpy_dir / "MAT/Tiny/flow.mat").write_bytes((site.root / FILE).read_bytes()[:4096])
    with tarfile.open(site.root / "MM/Other/market.tar.gz") as archive:
        archive.extractall(ssgetpy_dir / "MM/Other", filter="data")
    assert m.names_here() == ["Other/market", FLOW]
    assert_is(m.load_named("market"), "Other/market")
    assert_is(m.load_named(FLOW), FLOW)
    assert site.requests == [FILE]


REAL_SSGETPY = """
import os, sys, types
url, folder = sys.argv[1:]
config = sys.modules["ssgetpy.config"] = types.ModuleType("ssgetpy.config")
config.SS_DIR, config.SS_DB, config.SS_TABLE = folder, os.path.join(folder, "index.db"), "MATRICES"
config.SS_ROOT_URL, config.SS_INDEX_URL = url, url + "/files/ssstats.csv"
import ssgetpy, ssa_explorer
matrix = ssgetpy.search("Wave")[0]
matrix.download("MAT")
problem = ssa_explorer.load_matrix(matrix)
print(problem.name, problem.A.nnz)
"""


def test_ssgetpys_own_objects_index_and_files_work_offline(site, cache, ssgetpy_dir):
    ssgetpy_dir.mkdir()
    command = [sys.executable, "-c", REAL_SSGETPY, site.url, str(ssgetpy_dir)]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert output.split() == ["Tiny/Wave", str(TINY["Tiny/Wave"].nnz)]
    assert site.requests == [INDEX, "mat/Tiny/Wave.mat"]
    shutil.rmtree(cache)
    site.fail(INDEX, "404")
    assert_is(load_matrix("wave"), "Tiny/Wave")
    assert site.requests[2:] == [INDEX]
