"""`--figure FILE`: the charts of a command as a figure for a paper."""

import argparse
from pathlib import Path

from ssa_explorer.commands import terminal
from ssa_explorer.errors import ExplorerError
from ssa_explorer.figures.figure_content import FORMATS, WIDTHS, FigureContent


def add_flags(parser: argparse.ArgumentParser) -> None:
    about = "write the charts as a figure for a paper: FILE.pdf, .svg or .png"
    parser.add_argument("--figure", type=Path, metavar="FILE", help=about)
    parser.add_argument("--figure-panel", metavar="NAME", help="draw only this one of its charts")
    widths = " or ".join(f"{size} mm" for size in WIDTHS.values())
    parser.add_argument("--figure-width", choices=WIDTHS, help=f"{widths}; a page unless set")


def check(options: argparse.Namespace, empty: FigureContent) -> None:
    """Before anything is computed. `empty` has the panels that there will be."""
    if not options.figure:
        if options.figure_panel or options.figure_width:
            raise ExplorerError("--figure-panel and --figure-width need --figure FILE.")
        return
    if _kind(options.figure) not in FORMATS:
        raise ExplorerError(f"The figure's name, {options.figure}, must end in .pdf, .svg or .png.")
    terminal.check_writable(options.figure)
    empty.only(options.figure_panel)


def write(options: argparse.Namespace, content: FigureContent) -> None:
    kind, width = _kind(options.figure), options.figure_width or "page"
    terminal.write(options.figure, content.only(options.figure_panel).render(kind, width))


def _kind(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")
