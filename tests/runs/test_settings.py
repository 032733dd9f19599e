"""The host's settings."""

import re

import pytest

from ssa_explorer import ExplorerError, cli, settings
from ssa_explorer.workers.pool import Pool
from tests.browser import ROOT

SOURCE = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("ssa_*/**/*.py"))
VARIABLES = sorted(set(re.findall(r'"(SSA_[A-Z_]+)"', SOURCE)))


@pytest.mark.parametrize("variable", VARIABLES)
def test_every_setting_is_checked_at_the_start(cache, monkeypatch, capsys, variable):
    monkeypatch.setenv(variable, "~no-such-user/abc")  # neither a number, an address nor a path
    message = f"{variable} is '~no-such-user/abc'; set it to "
    assert cli.main(["cache"]) == 1
    assert capsys.readouterr().err.startswith(f"ssa-explorer: {message}")
    with pytest.raises(ExplorerError, match=message):  # as under `streamlit run`
        Pool()


@pytest.mark.parametrize(("text", "seconds"), [("10m", 600), ("0.5", 0.5), ("2h", 7200), ("0", 0)])
def test_the_time_limit_is_a_time(monkeypatch, text, seconds):
    monkeypatch.setenv("SSA_MAX_SECONDS", text)
    assert settings.max_seconds() == seconds
