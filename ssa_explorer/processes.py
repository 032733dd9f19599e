"""Starting Python in a child process, and ending it with all that it has started."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import psutil

_PACKAGE_ROOT = Path(__file__).resolve().parents[1]


def start_python(
    arguments: Sequence[str], variables: Mapping[str, str], stderr: int | None = None
) -> subprocess.Popen[bytes]:
    """A child with pipes for its input and output, and these further environment variables."""
    return subprocess.Popen(
        [sys.executable, "-P", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env={**os.environ, **variables, "PYTHONPATH": _import_path()},
    )


def _import_path() -> str:
    """A child finds the packages that this process found, wherever it is started from."""
    paths = [str(path) for path in sys.path if path]
    if (_PACKAGE_ROOT / "app.py").is_file():  # a checkout goes before any installed copy
        paths.insert(0, str(_PACKAGE_ROOT))
    else:
        paths.append(str(_PACKAGE_ROOT))
    return os.pathsep.join(paths)


def kill_tree(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is None:  # otherwise its id may be another's by now
        kill_descendants(process.pid)
        process.kill()


def kill_descendants(pid: int) -> None:
    for descendant in reversed(_tree(pid)[1:]):
        with contextlib.suppress(psutil.Error):
            descendant.kill()


def bytes_held(pid: int) -> int:
    """By a process and its descendants."""
    held = 0
    for member in _tree(pid):
        with contextlib.suppress(psutil.Error):
            held += member.memory_info().rss
    return held


def _tree(pid: int) -> list[psutil.Process]:
    """In a venv on Windows, `pid` is only a launcher, and the interpreter is its child."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []
