"""A figure as a file, at its final size: panels, then the legend, then the settings."""

import io
import math
import string
import threading
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text

from ssa_explorer.charts.sheet import Chart, LegendEntry
from ssa_explorer.figures import line_styles, panel

_TICKS = {
    "direction": "in",
    "labelsize": 7.5,
    "major.size": 2.5,
    "minor.size": 1.3,
    "major.width": 0.5,
    "minor.width": 0.4,
    "major.pad": 2.5,
}
_STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with Matplotlib
    "mathtext.fontset": "stix",
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlepad": 4,
    "axes.labelpad": 2,
    "axes.linewidth": 0.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.ymargin": 0.04,
    "grid.color": "0.9",
    "grid.linewidth": 0.4,
    "lines.markeredgewidth": 0.7,
    **{f"{axis}tick.{name}": value for axis in "xy" for name, value in _TICKS.items()},
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "ssa",
}
_DOTS_PER_INCH = 600
_GAP = 0.04  # inches
_UNDATED: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}

_lock = threading.Lock()  # Matplotlib's settings are global


def render(
    charts: Sequence[Chart], legend: Sequence[LegendEntry], caption: str, kind: str, width: float
) -> bytes:
    """The width is in millimetres. The same content always gives the same bytes."""
    output = io.BytesIO()
    with _lock, mpl.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Data has no positive values")
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        metadata = {"Title": caption} | _UNDATED.get(kind, {})
        figure = compose(charts, legend, caption, width / 25.4)
        figure.savefig(output, format=kind, dpi=_DOTS_PER_INCH, metadata=metadata)
    return output.getvalue()


def compose(
    charts: Sequence[Chart], legend: Sequence[LegendEntry], caption: str, width: float
) -> Figure:
    columns = _columns(len(charts), width)
    rows = math.ceil(len(charts) / columns)
    row_height = 2.05 if columns == 1 < rows else min(max(0.7 * width / columns, 2.2), 3.4)
    figure = Figure((width, 10), dpi=200)
    FigureCanvasAgg(figure)  # to measure text
    markers = line_styles.markers(legend)
    for place, chart in enumerate(charts):
        letter = f"({string.ascii_lowercase[place % 26]})" if len(charts) > 1 else ""
        panel.draw(figure.add_subplot(rows, columns, place + 1), chart, markers, letter)
    used = {trace.get("legendgroup") for chart in charts for trace in chart.figure["data"]}
    foot = _GAP + _inches(_caption(figure, caption, width))[1] + _GAP
    if entries := [entry for entry in legend if entry.group in used]:
        foot += _inches(_legend(figure, entries, markers, width, foot))[1] + _GAP
    height = rows * row_height + foot
    figure.set_figheight(height)
    figure.set_layout_engine("constrained", rect=(0, foot / height, 1, 1 - foot / height))
    figure.align_ylabels()
    return figure


def _columns(panels: int, width: float) -> int:
    if width < 5:
        return 1
    return 2 if panels == 4 else min(panels, 3)


def _caption(figure: Figure, caption: str, width: float) -> Text:
    """Broken into lines by their measured width."""
    text = figure.text(
        width / 2, _GAP, "", transform=figure.dpi_scale_trans, ha="center", va="bottom", size=7.5
    )
    text.set_linespacing(1.1)
    lines: list[str] = []
    for word in line_styles.plain(caption).replace(" = ", "\u00a0=\u00a0").split(" "):
        longer = " ".join([*lines[-1:], word])
        text.set_text(longer)
        fits = _inches(text)[0] <= width - 4 * _GAP
        lines = [*lines[:-1], longer] if fits else [*lines, word]
    text.set_text("\n".join(lines))
    return text


def _legend(
    figure: Figure, entries: Sequence[LegendEntry], markers: Any, width: float, bottom: float
) -> Legend:
    """In as few rows as fit."""
    lines = [Line2D([], [], **line_styles.line(e.line), **markers[e.group]) for e in entries]
    for columns in dict.fromkeys(math.ceil(len(lines) / (row + 1)) for row in range(len(lines))):
        legend = figure.legend(
            handles=lines,
            labels=[line_styles.plain(entry.label) for entry in entries],
            ncols=columns,
            loc="lower center",
            bbox_to_anchor=(width / 2, bottom),
            bbox_transform=figure.dpi_scale_trans,
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            handlelength=3.2,
            handletextpad=0.5,
            columnspacing=1.3,
            labelspacing=0.3,
        )
        if columns == 1 or _inches(legend)[0] <= width - 2 * _GAP:
            break
        legend.remove()
    return legend


def _inches(artist: Text | Legend) -> tuple[float, float]:
    box, dpi = artist.get_window_extent(), artist.figure.dpi
    return box.width / dpi, box.height / dpi
