import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real matrices and reference results that lies beside a checkout."""
    if not (SHARED / "reference").is_dir():
        pytest.skip("needs the real matrices and reference results in ../shared")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def offline_url(tmp_path_factory):
    """Point the collection at a loopback port that is reserved but refuses connections."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        for name in [name for name in os.environ if name.startswith("SSA_MAX_")]:
            patch.delenv(name)
        patch.setenv("SSA_COLLECTION_URL", url)
        patch.setenv("SSA_CACHE_DIR", str(tmp_path_factory.mktemp("session-cache")))
        patch.setenv("SSA_SSGETPY_DIR", str(tmp_path_factory.mktemp("no-ssgetpy")))
        yield url


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache folder for this test alone."""
    monkeypatch.setenv("SSA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def pytest_sessionstart(session):
    """Compile first and elsewhere: fresh code rounds differently from that loaded from disk."""
    if not hasattr(session.config, "workerinput"):
        script = "from ssa_core._kernels import switch; switch.prepare(may_compile=True)"
        subprocess.check_call([sys.executable, "-c", script], cwd=Path(__file__).parents[1])


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    skipped = reporter.stats.get("skipped", []) if reporter else []
    # That reason is given only where the folder is missing, which a clone cannot help.
    avoidable = [one for one in skipped if "../shared" not in str(one.longrepr)]
    if os.environ.get("SSA_FORBID_SKIPS") and avoidable:
        reporter.write_line("SSA_FORBID_SKIPS is set, so a skipped test is a failure.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
