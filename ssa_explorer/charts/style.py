"""One look for every chart: a colour and a dash for each method, and logarithmic axes."""

import html
import zlib
from typing import Any

from ssa_core import METHODS

# The Okabe–Ito and Tol palettes, at lightnesses that read on white and on near-black alike.
# Methods with similar colours differ in dash.
_LINES = {
    "full": ("#8a8f98", "solid"),
    "truncated": ("#d55e00", "solid"),
    "sketched-truncated": ("#e69f00", "dash"),
    "pinv": ("#1f83c9", "solid"),
    "pinv2": ("#56b4e9", "dash"),
    "corr": ("#cc6677", "dot"),
    "corr-pinv": ("#a8793f", "dashdot"),
    "omp": ("#cc79a7", "dash"),
    "sp": ("#999933", "longdash"),
    "greedy": ("#8f7be0", "dashdot"),
    "lookahead": ("#009e73", "longdashdot"),
    "lookahead-auto": ("#33bbbb", "dot"),
}
_SPARE_COLOURS = ("#ee7733", "#aa4499", "#44aa99", "#6699cc")

STAR_NOTE = "★ marks this project's own methods, which are not in the paper."
GUIDE = "#8a8f98"
SHADE = "rgba(138, 143, 152, 0.16)"
NOISE_LEVEL = 1e16


def line(method: str, width: float = 2.4) -> dict[str, Any]:
    """A Plotly line. A method without an entry still gets the same line every time."""
    spare = _SPARE_COLOURS[zlib.crc32(method.encode()) % len(_SPARE_COLOURS)], "longdash"
    colour, dash = _LINES.get(method, spare)
    return {"color": colour, "dash": dash, "width": width}


def label(method: str) -> str:
    """The method's name, with a star on those that are this project's and not the paper's."""
    return method if method in METHODS and METHODS[method].from_paper else f"{method} ★"


def plain(text: str) -> str:
    """Text that Plotly shows as it is, with no tags, links, templates or formulas."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def log_axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {
        "type": "log",
        "title": {"text": title},
        "exponentformat": "power",
        "showexponent": "all",
        "minexponent": 1,
        "minorloglabels": "complete",
        **more,
    }
