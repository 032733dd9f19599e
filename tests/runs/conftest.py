import pytest

from ssa_explorer.workers import replay
from ssa_explorer.workers.pool import Pool


@pytest.fixture
def pool(cache, monkeypatch):
    """Real workers, one a lane, over an empty cache."""
    monkeypatch.setenv("SSA_WORKERS", "1")
    replay._recent.clear()
    pool = Pool()
    yield pool
    pool.close()
