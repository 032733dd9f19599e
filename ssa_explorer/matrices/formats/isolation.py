"""Reading a file in a child process, where a crash, a hang or a bomb harms nobody.

The request and the file go to the child's standard input; the answer comes back as a container.
"""

import contextlib
import faulthandler
import json
import sys
from typing import Any

import numpy as np

from ssa_explorer.matrices import child, container
from ssa_explorer.matrices.formats import choice
from ssa_explorer.matrices.formats.common import AmbiguousFile, BadFile
from ssa_explorer.matrices.problem import Problem


def _seconds_for(size: int) -> float:
    return min(60 + 3 * size / 10**6, 900)


def read_matrix(
    data: bytes, filename: str, variable: str | None = None, tick: child.Tick | None = None
) -> Problem:
    about, arrays = _ask(data, filename, variable, "matrix", tick)
    return container.problem_from(filename, about["title"], arrays)


def read_vector(data: bytes, filename: str, variable: str | None = None) -> np.ndarray:
    return _ask(data, filename, variable, "vector", None)[1]["b"]


def _ask(
    data: bytes, filename: str, variable: str | None, wanted: str, tick: child.Tick | None
) -> tuple[dict[str, Any], container.Arrays]:
    code, seconds = f"from {__name__} import answer; answer()", _seconds_for(len(data))
    request = json.dumps([filename, variable, wanted, seconds]).encode() + b"\n"
    try:
        about, arrays = container.read(child.run(["-c", code], [request, data], seconds, tick))
    except child.Failed as failure:
        raise choice.unreadable(filename, f"the reader {failure}") from None
    if about.get("choices"):
        raise AmbiguousFile(about["error"], about["choices"])
    if "error" in about:
        raise BadFile(about["error"])
    return about, arrays


def answer() -> None:
    """The child's side."""
    filename, variable, wanted, seconds = json.loads(sys.stdin.buffer.readline())
    # Ends this process even if it hangs in native code after its parent was killed.
    faulthandler.dump_traceback_later(seconds + 5, exit=True)
    data, arrays = sys.stdin.buffer.read(), {}
    about: dict[str, Any] = {}
    try:
        with contextlib.redirect_stdout(sys.stderr):
            if wanted == "vector":
                arrays = {"b": choice.parse_vector(data, filename, variable)}
            else:
                problem = choice.parse_matrix(data, filename, variable)
                about, arrays = {"title": problem.title}, container.arrays_of(problem)
    except (BadFile, AmbiguousFile) as error:
        about = {"error": str(error), "choices": getattr(error, "choices", ())}
    sys.stdout.buffer.write(container.to_bytes(about, arrays))
