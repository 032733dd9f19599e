"""The commands that repeat a saved page on its reader's machine, whose cache holds no uploads."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ssa_explorer import matrices
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.studies.study import Study
from ssa_explorer.viewer import command_line


class Repetition(NamedTuple):
    commands: str
    remark: str  # on the files that they need


def of_run(comparison: Comparison) -> Repetition:
    runs = [view.run for view in (comparison.main, *comparison.others)]
    if comparison.references:  # the command adds none by itself
        runs = [replace(run, methods=(*dict.fromkeys([REFERENCE, *run.methods]),)) for run in runs]
    names = [name for run in runs for name in (run.matrix, run.b)]
    chosen = [name for run in runs for name in run.methods]
    return Repetition("\n".join(map(command_line.of_run, runs)), _needs(names, chosen))


def of_study(study: Study) -> Repetition:
    """A study cannot choose among a file's variables, but it finds what `run` has imported."""
    names = dict.fromkeys([*study.matrices, study.b])
    commands, files = [], {}
    for name in names:
        file, variable = matrices.origin(name)
        if variable:
            commands.append(command_line.importing(name))
        else:
            files[name] = file
    commands.append(command_line.of_study(study, files))
    return Repetition("\n".join(commands), _needs(names, study.methods))


def _needs(names: Iterable[str], chosen: Iterable[str]) -> str:
    files = [matrices.origin(name)[0] for name in names if name.startswith("upload/")]
    files += command_line.rules_files(chosen)
    if not files:
        return ""
    return f"Run this in a folder with the sender's own files: {', '.join(dict.fromkeys(files))}."
