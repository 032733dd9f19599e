"""What the commands share: the flags of a run's settings, output files and a plain table."""

import argparse
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ssa_explorer import matrices
from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs.inputs import START_VECTORS
from ssa_explorer.runs.run import SETTINGS


class _SetRules(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, path: Any, flag: str | None = None) -> None:
        if not os.path.isfile(path):  # noqa: PTH113 (Path's can raise)
            parser.error(f"--rules: there is no file {path}")
        os.environ["SSA_RULES"] = str(Path(path).absolute())


def add_rules_flag(parser: argparse.ArgumentParser) -> None:
    about = "a Python file with selection rules of your own (or set SSA_RULES)"
    parser.add_argument("--rules", action=_SetRules, metavar="FILE.py", help=about)


def add_setting_flags(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    add_rules_flag(parser)
    for name in names:
        row = SETTINGS[name]
        is_switch = row.control == "toggle"
        kind: dict[str, Any] = {"action": "store_const", "const": "1"} if is_switch else {}
        choices = f"One of {', '.join(row.choices)}." if row.choices else ""
        text = f"{row.help} {choices} {row.flag_help}"
        parser.add_argument(f"--{name.replace('_', '-')}", help=text, **kind)


def given_settings(options: argparse.Namespace, names: Iterable[str]) -> dict[str, str]:
    """The flags that were given, as the text that a link would hold."""
    given = {name: text for name in names if (text := getattr(options, name)) is not None}
    if (b := given.get("b")) and b not in START_VECTORS and Path(b).is_file():
        given["b"] = matrices.vector_name_for(b)
    return given


def check_writable(path: Path) -> None:
    if os.path.isdir(path) or not os.path.isdir(path.parent):  # noqa: PTH112 (Path's can raise)
        raise ExplorerError(f"{path} cannot be written: it must be a file in an existing folder.")


def write(path: Path, text: str) -> None:
    try:
        path.write_text(text, encoding="utf-8", errors="replace", newline="")
    except OSError as error:
        raise ExplorerError(
            f"{path} could not be written: {error.strerror}. The results are in the cache."
        ) from None


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The first and last columns are text; those between them align on the right."""
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if 0 < place < len(line) - 1 else cell.ljust(width)
            for place, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )
