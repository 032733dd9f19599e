import pytest

from ssa_explorer.workers.pool import Pool
from tests.runs.pools import reused_pool


@pytest.fixture
def pool(tmp_path_factory):
    with reused_pool(tmp_path_factory) as pool:
        yield pool


@pytest.fixture
def new_pool(cache):
    """A pool that has no workers yet, over an empty cache."""
    pool = Pool()
    pool.slots = 1
    yield pool
    pool.close()
