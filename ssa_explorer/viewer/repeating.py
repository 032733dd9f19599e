"""The commands that repeat a saved page on its reader's machine, whose cache holds no uploads."""

import shlex
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ssa_explorer import matrices
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.runs import link, methods
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.runs.run import DEFAULTS, OPTIONS, SETTINGS, Run
from ssa_explorer.studies import link as study_link
from ssa_explorer.studies.study import Study


class Repetition(NamedTuple):
    commands: str
    remark: str  # on the files that they need


def of_run(comparison: Comparison) -> Repetition:
    runs = [view.run for view in (comparison.main, *comparison.others)]
    if comparison.reference:  # the command adds none by itself
        runs[0] = replace(runs[0], methods=(REFERENCE, *runs[0].methods))
    names = [name for run in runs for name in (run.matrix, run.b)]
    chosen = [name for run in runs for name in run.methods]
    return Repetition("\n".join(map(_command, runs)), _needs(names, chosen))


def of_study(study: Study) -> Repetition:
    """A study cannot choose among a file's variables, but it finds what `run` has imported."""
    origins = {name: matrices.origin(name) for name in (*study.matrices, study.b)}
    files = {name: _path(file) for name, (file, variable) in origins.items() if not variable}
    commands = [
        shlex.join(["ssa-explorer", "run", _path(file), "--variable", variable, "--m", "1"])
        for file, variable in origins.values()
        if variable
    ]
    commands.append(study_link.to_command(study, lambda name: files.get(name, name)))
    return Repetition("\n".join(commands), _needs(origins, study.methods))


def _command(run: Run) -> str:
    texts = link.texts(run, SETTINGS)
    file, variable = matrices.origin(texts.pop("matrix"))
    words = ["ssa-explorer", "run", _path(file), *["--variable", variable] * bool(variable)]
    for name, text in texts.items():
        value, flag = getattr(run, name), "--" + name.replace("_", "-")
        if name not in OPTIONS or value != DEFAULTS[name]:
            said = [f"{flag}={text}"] if text.startswith("-") else [flag, text]
            said = [flag, _path(matrices.shown(text))] if name == "b" else said
            words += [flag] if isinstance(value, bool) else said
    rules = [word for file in _rules_files(run.methods) for word in ("--rules", file)]
    return shlex.join(words + rules)


def _path(file: str) -> str:
    """So that it is not taken for a flag."""
    return f"./{file}" if file.startswith("-") else file


def _rules_files(names: Iterable[str]) -> list[str]:
    return [*{file.name for name in names if (file := methods.get(name).file)}]


def _needs(names: Iterable[str], chosen: Iterable[str]) -> str:
    files = [matrices.origin(name)[0] for name in names if name.startswith("upload/")]
    listed = ", ".join(dict.fromkeys(files + _rules_files(chosen)))
    return listed and f"Run this in a folder with the sender's own files: {listed}."
