"""Streamlit's private names: each that we use is in the manual, and in the installed release."""

import re
from pathlib import Path

import streamlit
from streamlit import net_util
from streamlit.runtime.scriptrunner import ScriptRunContext

from tests.browser import ROOT

IN_BROWSER = re.compile(r"\bst[A-Z]\w+")


def text_of(folder, *suffixes):
    files = (file for file in folder.rglob("*") if file.suffix in suffixes)
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def test_the_manual_lists_exactly_the_names_in_use_and_streamlit_has_them():
    ours = text_of(ROOT / "ssa_explorer", ".py", ".js", ".css")
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    used = set(IN_BROWSER.findall(ours))
    assert used == set(IN_BROWSER.findall(manual))
    imported = re.findall(r"^from streamlit\S* import (\w+)", ours, re.MULTILINE)
    assert imported and not [name for name in imported if name not in manual]

    theirs = text_of(Path(streamlit.__file__).parent / "static", ".js")
    assert not [name for name in (*used, "Connection error") if name not in theirs]
    assert "is_history_navigation" in ScriptRunContext.__annotations__
    assert callable(net_util.get_external_ip)
