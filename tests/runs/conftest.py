import pytest

from ssa_explorer.workers.pool import Pool


@pytest.fixture
def pool(cache, monkeypatch):
    """Real workers, one a lane, over an empty cache."""
    monkeypatch.setenv("SSA_WORKERS", "1")
    pool = Pool()
    yield pool
    pool.close()
