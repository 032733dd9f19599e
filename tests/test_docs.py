"""The manual's examples run, its links lead somewhere, and its lists are whole."""

import re
import subprocess
import sys

import pytest

import ssa_core
import ssa_explorer
from ssa_explorer.runs import link
from ssa_explorer.runs.link import Scene
from tests.browser import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"```python\n(.*?)```", text_of(page), re.DOTALL)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page):
    namespace = {}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), namespace)
    assert len(namespace) > 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    assert page.name == "README.md" or f"(docs/{page.name})" in text_of("README.md")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text_of(page)):
        assert (page.parent / target).is_file()
        if anchor:
            heading = "# " + anchor.replace("-", " ")
            assert heading in text_of(page.parent / target).lower()


def test_every_public_name_link_setting_and_variable_is_documented():
    source = "".join(map(text_of, (ROOT / "ssa_explorer").rglob("*.py")))
    wanted = {
        "docs/python.md": [*ssa_core.__all__, *ssa_explorer.__all__],
        "docs/explorer.md": link.scene_to_query(Scene()),
        "docs/hosting.md": re.findall(r'"(SSA_[A-Z_]+)"', source),
    }
    for page, names in wanted.items():
        assert [name for name in names if f"`{name}`" not in text_of(page)] == []


@pytest.mark.parametrize(
    ("module", "allowed"),
    [("ssa_core", set()), ("ssa_explorer.workers.worker", {"ssa_explorer"})],
)
def test_what_the_core_and_a_worker_import(module, allowed):
    script = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert {"ssa_explorer", "streamlit", "plotly", "pandas", "ssgetpy"} & set(loaded) == allowed
