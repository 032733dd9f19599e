"""The part of a link that is the browser's own: step, hidden curves, zoom, tab, title and note."""

import re
from collections.abc import Mapping

LONGEST = {"title": 120, "note": 1000}
_KEY = re.compile(r"at|hide|tab|title|note|zoom\..+")  # both as in js/look.js


def of(query: Mapping[str, str]) -> dict[str, str]:
    return {
        name: text[: LONGEST.get(name, 2000)]
        for name, text in query.items()
        if _KEY.fullmatch(name)
    }


def without(query: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in query.items() if not _KEY.fullmatch(name)}
