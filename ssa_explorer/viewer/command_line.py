"""A run or a study as a command for a shell."""

import shlex
from collections.abc import Iterable, Mapping

from ssa_explorer import matrices
from ssa_explorer.runs import link, methods
from ssa_explorer.runs.run import DEFAULTS, OPTIONS, SETTINGS, Run
from ssa_explorer.studies.link import matrix_words
from ssa_explorer.studies.study import KINDS, Study


def of_run(run: Run) -> str:
    """An upload goes by the name of its file. Options that have their default are left out."""
    usual = [name for name in OPTIONS if getattr(run, name) == DEFAULTS[name]]
    texts = link.texts(run, [name for name in SETTINGS if name not in ("matrix", *usual)])
    if "b" in texts:
        texts["b"] = _path(matrices.shown(run.b))
    return _command("run", *_file_words(run.matrix), *_flags(texts, run.methods))


def of_study(study: Study, files: Mapping[str, str]) -> str:
    """`files` has the file to give in place of a matrix's or b's name, for those that need one."""

    def word(name: str) -> str:
        return _path(files.get(name, name))

    texts = link.texts(study, KINDS[study.kind].settings)
    texts["b"] = word(study.b)
    names, flags = map(word, matrix_words(study)), _flags(texts, study.methods)
    return _command("study", study.kind, *names, *flags, "--out", "study.csv")


def importing(upload: str) -> str:
    """The shortest run that brings an upload's file into the cache."""
    return _command("run", *_file_words(upload), "--m", "1")


def flag(setting: str) -> str:
    return "--" + setting.replace("_", "-")


def rules_files(names: Iterable[str]) -> list[str]:
    files = [methods.get(name).file for name in names]
    return list(dict.fromkeys(file.name for file in files if file))


def _command(*words: str) -> str:
    return shlex.join(["ssa-explorer", *words])


def _file_words(matrix: str) -> list[str]:
    file, variable = matrices.origin(matrix)
    return [_path(file), "--variable", variable] if variable else [_path(file)]


def _flags(texts: Mapping[str, str], chosen: Iterable[str]) -> list[str]:
    """For settings as a link holds them, and for the rules that the chosen methods need."""
    words = []
    for name, text in texts.items():
        if SETTINGS[name].control == "toggle":
            if link.read(name, text):
                words.append(flag(name))
        elif text.startswith("-"):  # by itself it would be taken for a flag
            words.append(f"{flag(name)}={text}")
        else:
            words += [flag(name), text]
    for file in rules_files(chosen):
        words += ["--rules", _path(file)]
    return words


def _path(file: str) -> str:
    """So that it is not taken for a flag."""
    return f"./{file}" if file.startswith("-") else file
