"""The file of own rules that SSA_RULES names.

Its code runs only in workers and in a child that lists its rules, so nothing in it can hang or
end the server. A request carries the text, so a result always belongs to the text in its key.
"""

import hashlib
import importlib.util
import inspect
import json
import linecache
import os
import re
import sys
import threading
import traceback
import types
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import ssa_core as ssa
from ssa_explorer import settings
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import child

_IMPORT_SECONDS = 10
_START_SECONDS = 60  # the child's own imports, on a busy machine
_NAMED = re.compile(r"""register_rule\(\s*["']([a-z0-9_-]+)["']""")
_BARE = re.compile(r"^def ([a-z][a-z0-9_]*)\(\s*step\b", re.MULTILINE)


@dataclass(frozen=True)
class RulesFile:
    """One saved version of the file."""

    path: str
    source: str
    rules: dict[str, str] = field(default_factory=dict)  # descriptions, by name
    is_bare: bool = False  # it registers nothing, so its functions of `step` are its rules
    error: str = ""

    @property
    def name(self) -> str:
        return re.split(r"[/\\]", self.path)[-1]  # a Dask worker may run another system

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source.encode()).hexdigest()

    def load(self) -> "RulesFile":
        """Run the file in this process, and return it with the rules that it has registered."""
        module = sys.modules["_ssa_rules"] = types.ModuleType("_ssa_rules")
        module.__file__, before = self.path, dict(ssa.METHODS)
        linecache.cache[self.path] = len(self.source), None, self.source.splitlines(True), self.path
        exec(compile(self.source, self.path, "exec"), vars(module))
        is_bare = all(before.get(name) is method for name, method in ssa.METHODS.items())
        for name, value in vars(module).items():
            if is_bare and _is_bare_rule(name, value):
                ssa.register_rule(name, value, (inspect.getdoc(value) or "").partition("\n")[0])
        rules = {n: one.description for n, one in ssa.METHODS.items() if before.get(n) is not one}
        if not rules:
            raise ExplorerError(
                "It defines no rule. Add a function `def mine(step)`, or call "
                'ssa.register_rule("mine", function), outside any `if __name__` block.'
            )
        return replace(self, rules=rules, is_bare=is_bare)

    def explain(self, error: BaseException) -> str:
        """The error's message, after the file's name and the last of its lines that ran."""
        frames = traceback.extract_tb(error.__traceback__)
        text = str(error)
        if isinstance(error, SyntaxError) and error.filename == self.path:
            frames.append(traceback.FrameSummary(self.path, error.lineno, ""))
            text = error.msg
        if any(frame.filename == self.path for frame in frames):
            text = f"{type(error).__name__}: {text}".removesuffix(": ")
        return f"{self.place(frames)}: {text[:1000]}"

    def place(self, frames: traceback.StackSummary) -> str:
        lines = [frame.lineno for frame in frames if frame.filename == self.path]
        return f"{self.name}, line {lines[-1]}" if lines else self.name


def _is_bare_rule(name: str, value: Any) -> bool:
    if name.startswith("_") or not inspect.isfunction(value) or value.__module__ != "_ssa_rules":
        return False
    parameters = inspect.signature(value).parameters.values()
    return [one.name for one in parameters if one.default is one.empty] == ["step"]


_known: dict[str, RulesFile] = {}
_listing = threading.Lock()


def current() -> RulesFile | None:
    """The file as it is saved now. While one thread lists a new version, others get the last."""
    if not (path := settings.rules_path()):
        return None
    file, last = _read(path), _known.get(str(path))
    if (last and last.source == file.source) or not _listing.acquire(blocking=last is None):
        return last
    try:
        last = _known.get(file.path)
        if not last or last.source != file.source:
            _known[file.path] = _listed(file, last or file)
        return _known[file.path]
    finally:
        _listing.release()


def version() -> str:
    """Changes whenever the file does."""
    return file.digest if (file := current()) else ""


def _read(path: Path) -> RulesFile:
    try:
        # An empty source stands for a file that cannot be read.
        return RulesFile(str(path), importlib.util.decode_source(path.read_bytes()) or "\n")
    except OSError as error:
        reason = error.strerror
    except (SyntaxError, UnicodeError):
        reason = "it must be saved as UTF-8"
    return RulesFile(str(path), "", error=f"The rules file {path.name} cannot be read: {reason}.")


def _listed(file: RulesFile, last: RulesFile) -> RulesFile:
    if not file.error:
        seconds = min(settings.max_seconds() or _IMPORT_SECONDS, _IMPORT_SECONDS)
        given = json.dumps([file.path, file.source, seconds]).encode()
        try:
            reply = child.run(["-m", __name__], [given], seconds + _START_SECONDS)
            file = replace(file, **json.loads(reply))
        except (child.Failed, ValueError):
            file = replace(file, error=f"{file.name}: Python ended or froze while loading it.")
    if not file.error:
        return file
    # A broken file keeps its names, so that links and controls hold on to them until it is mended.
    names = _NAMED.findall(file.source) or _BARE.findall(file.source)
    return replace(file, rules=last.rules | {name: "" for name in names if name not in last.rules})


def _list_in_child() -> None:
    path, source, seconds = json.load(sys.stdin)
    file, replies, main = RulesFile(path, source), os.dup(1), threading.get_ident()
    os.dup2(2, 1)  # the file may print

    def reply(**found: Any) -> None:
        os.write(replies, json.dumps(found).encode())
        os._exit(0)

    def give_up() -> None:
        place = file.place(traceback.extract_stack(sys._current_frames()[main]))
        reply(error=f"{place}: Loading the file was stopped at the time limit of {seconds:g} s.")

    threading.Timer(seconds, give_up).start()
    try:
        loaded = file.load()
        reply(rules=loaded.rules, is_bare=loaded.is_bare)
    except BaseException as error:
        reply(error=file.explain(error))


if __name__ == "__main__":
    _list_in_child()
