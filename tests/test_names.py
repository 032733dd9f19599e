"""A name has one meaning."""

import re
from collections import Counter

from tests.browser import ROOT


def test_no_class_name_is_defined_twice():
    source = "\n".join(file.read_text(encoding="utf-8") for file in ROOT.glob("ssa_*/**/*.py"))
    counts = Counter(re.findall(r"^class (\w+)", source, re.MULTILINE))
    assert counts["Trace"] == 1
    assert [name for name, count in counts.items() if count > 1] == []
