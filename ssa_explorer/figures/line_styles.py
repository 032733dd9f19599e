"""Lines and text in print. Every curve has a marker of its own, so that none depends on colour."""

import html
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ssa_explorer.charts.sheet import LegendEntry

# The circle comes late, because rings mark restarts.
_MARKERS = "s^Dvxp+<*>hod1234"
_OF_SYMBOL = {
    "circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v",
    "triangle-left": "<", "triangle-right": ">", "x-thin": "x", "cross-thin": "+", "cross": "P",
    "pentagon": "p", "hexagon": "h", "bowtie": "X", "hourglass": "P",
}  # fmt: skip
_DASHES = {
    "dash": (4, 1.8), "dot": (1, 1.5), "dashdot": (4, 1.5, 1, 1.5), "longdash": (8, 2),
    "longdashdot": (8, 1.5, 1, 1.5),
}  # fmt: skip
_POINTS_PER_PIXEL = 0.38


def markers(legend: Sequence[LegendEntry]) -> dict[str, dict[str, Any]]:
    """By group, and as on the page where that has markers. Used-up shapes come again filled."""
    found = {}
    for place, entry in enumerate(legend):
        if entry.symbol:
            shape, is_open = _OF_SYMBOL[entry.symbol.removesuffix("-open")], "-open" in entry.symbol
            is_open &= all(earlier.symbol != entry.symbol for earlier in legend[:place])
        else:
            shape, is_open = _MARKERS[place % len(_MARKERS)], place < len(_MARKERS)
        fill = {"markerfacecolor": "none"} if is_open else {}
        found[entry.group] = {"marker": shape, "markersize": 4, **fill}
    return found


def line(screen: Mapping[str, Any], opacity: float = 1) -> dict[str, Any]:
    dashes = _DASHES.get(screen.get("dash", ""))
    return {
        "color": (screen["color"], opacity),
        "markeredgecolor": screen["color"],
        "linewidth": _POINTS_PER_PIXEL * screen["width"],
        "linestyle": (0, dashes) if dashes else "-",
    }


def plain(text: str) -> str:
    """Without the marks by which the page says where a method comes from, and never a formula."""
    return re.sub(r" [★◆▲■▼●✚◀▶]", "", text).replace("$", r"\$")


def tick(text: str) -> str:
    return plain(html.unescape(text))


def formula(text: str) -> str:
    """Our own wording, with its symbols in italics and "V_m" as a subscript."""
    symbol = r"(?<![\w.'-])(SV|Ax|θx|tA|[AHNVbijkmsvθ])(_[a-z])?(?![\w.-])"
    return re.sub(symbol, r"$\g<0>$", plain(text))
