import csv
from functools import partial

import pytest

from ssa_explorer import cli
from ssa_explorer.studies import background, execution
from ssa_explorer.workers.pool import Pool
from tests import terminal
from tests.matrices.mirror import mirror, tiny_collection

command_pool = terminal.command_pool


@pytest.fixture
def pool(cache, monkeypatch):
    """Workers of this test alone, because a worker keeps the cache folder it started with."""
    monkeypatch.setenv("SSA_WORKERS", "1")
    pool = Pool()
    monkeypatch.setattr(execution, "shared_pool", lambda: pool)
    monkeypatch.setattr(background, "shared_pool", lambda: pool)
    monkeypatch.setattr(background, "_studies", {})
    yield pool
    for shared in background._studies.values():
        shared.cancel()
        shared._thread.join()
    pool.close()


@pytest.fixture
def site(tmp_path, monkeypatch):
    with mirror(tiny_collection(tmp_path / "site")) as running:
        monkeypatch.setenv("SSA_COLLECTION_URL", running.url)
        yield running


@pytest.fixture
def table(pool, tmp_path):
    return partial(_rows_of_study, tmp_path / "table.csv")


@pytest.fixture
def warm_table(command_pool, tmp_path):
    """As `table`, without the wait for new workers."""
    return partial(_rows_of_study, tmp_path / "table.csv")


def _rows_of_study(out, *words):
    """Run `ssa-explorer study` and give the rows of its CSV file."""
    assert cli.main(["study", *map(str, words), "--out", str(out)]) == 0
    with out.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
