"""`--html FILE`: the results of a command as a page to send."""

import argparse
from pathlib import Path

from ssa_explorer.commands import terminal
from ssa_explorer.errors import ExplorerError
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.viewer import saved
from ssa_explorer.viewer.look import LONGEST
from ssa_explorer.workers.pool import shared_pool
from ssa_explorer.workers.replay import FrameWatcher


def add_flags(parser: argparse.ArgumentParser) -> None:
    about = "write the charts and tables as one page, which needs no server"
    parser.add_argument("--html", type=Path, metavar="FILE", help=about)
    parser.add_argument("--title", metavar="TEXT", help="a title for that page")
    parser.add_argument("--note", metavar="TEXT", help="a note under its title")


def check(options: argparse.Namespace) -> None:
    if options.html:
        terminal.check_writable(options.html)
    for name, text in words(options).items():
        if not options.html:
            raise ExplorerError(f"--{name} goes into a page, so it needs --html FILE.")
        if len(text) > LONGEST[name]:
            raise ExplorerError(f"--{name} may have at most {LONGEST[name]:,} characters.")


def words(options: argparse.Namespace) -> dict[str, str]:
    return {name: getattr(options, name) for name in LONGEST if getattr(options, name)}


def write_run(options: argparse.Namespace, comparison: Comparison, look: dict[str, str]) -> None:
    watcher = FrameWatcher(shared_pool(), "terminal")
    while (replay := watcher.look(comparison.bases)).is_busy:
        shared_pool().wait(0.1)
    terminal.write(options.html, saved.run_page(comparison, replay, look | words(options)).text)
