"""One look for every chart: a colour and a dash for each method, and logarithmic axes."""

import html
from typing import Any

from ssa_explorer.runs import methods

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
    "rgs": ("#a0522d", "dash"),
    "lookahead": ("#009e73", "longdashdot"),
    "lookahead-auto": ("#33bbbb", "dot"),
}
# Own rules take these in the order of their file: a colour, a mark, and the mark's name in Plotly.
_OWN = (
    ("#e6308a", "◆", "diamond"), ("#5ba300", "▲", "triangle-up"), ("#5c6cff", "■", "square"),
    ("#e03131", "▼", "triangle-down"), ("#00a3bf", "●", "circle"), ("#b84de0", "✚", "cross"),
    ("#b08900", "◀", "triangle-left"), ("#5f8f8a", "▶", "triangle-right"),
)  # fmt: skip
_OWN_DASHES = ("solid", "dash", "dot", "dashdot")

STAR_NOTE = "★ marks methods that are not in the paper."
GUIDE = "#8a8f98"
SHADE = "rgba(138, 143, 152, 0.16)"


def line(method: str, width: float = 2.4) -> dict[str, Any]:
    if method in _LINES:
        colour, dash = _LINES[method]
    else:
        lap, place = divmod(_own_place(method), len(_OWN))
        colour, dash = _OWN[place][0], _OWN_DASHES[lap % len(_OWN_DASHES)]
    return {"color": colour, "dash": dash, "width": width}


def has_star(method: str) -> bool:
    """Whether it is built in, and not the paper's."""
    return method in methods.BUILT_IN and not methods.BUILT_IN[method].from_paper


def label(method: str) -> str:
    """The name, with a star if it is not the paper's, or with the mark of an own rule."""
    if method in methods.BUILT_IN:
        return f"{method} ★" if has_star(method) else method
    return f"{method} {_OWN[_own_place(method) % len(_OWN)][1]}"


def solver_label(method: str) -> str:
    return label(method) if methods.get(method).uses_sketch else f"{method} (GMRES)"


def hint(method: str) -> str:
    text = methods.get(method).description
    return f"{text} ★ Not from the paper." if has_star(method) else text


def own_symbol(method: str) -> str | None:
    return None if method in methods.BUILT_IN else _OWN[_own_place(method) % len(_OWN)][2]


def _own_place(method: str) -> int:
    return [*methods.own(), method].index(method)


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
