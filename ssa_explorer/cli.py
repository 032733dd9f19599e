"""The `ssa-explorer` command."""

import argparse
import importlib.metadata
import os
import sys
from collections.abc import Sequence

from ssa_explorer import settings
from ssa_explorer.commands import cache, run, serve, study
from ssa_explorer.errors import ExplorerError

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="ssa-explorer",
        description="Explore sketch-and-select Arnoldi. With no command, serve the pages.",
        allow_abbrev=False,
    )
    version = importlib.metadata.version("ssa-explorer")
    parser.add_argument("--version", action="version", version=version)
    serve.add_to(parser)
    commands = parser.add_subparsers(title="commands")
    for command in (run, study, cache):
        command.add_to(commands)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows pipe is cp1252, which lacks θ and ★
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    options = parser.parse_args(arguments)
    try:
        settings.check()
        return options.action(options)
    except ExplorerError as error:
        print(f"ssa-explorer: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("ssa-explorer: stopped. Finished results are kept.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


if __name__ == "__main__":
    sys.exit(main())
