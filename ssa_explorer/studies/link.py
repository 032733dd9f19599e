"""A study as the query of a link, and as a command line."""

import re
import shlex
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import urlencode

from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import PAPER_MATRICES, PAPER_SGMRES_MATRICES, check_name
from ssa_explorer.runs import fields
from ssa_explorer.runs import link as run_link
from ssa_explorer.studies.study import (
    BASIS_SIZE,
    GALLERY,
    KINDS,
    MAX_MATRICES,
    MAX_RESULTS,
    SWEPT,
    BadSetting,
    Study,
)

VERSION = "1"
# Links name these, so their members never change.
MATRIX_SETS = {"paper": PAPER_MATRICES, "paper-sgmres": PAPER_SGMRES_MATRICES, "gallery": GALLERY}


def to_query(study: Study) -> dict[str, str]:
    """Every setting, defaults included."""
    query = {"v": VERSION, "kind": study.kind, "matrices": ",".join(_short_names(study))}
    return query | {name: fields.write(getattr(study, name)) for name in KINDS[study.kind].settings}


def to_link(study: Study) -> str:
    return "/studies?" + urlencode(to_query(study), safe="/,:")


def to_command(study: Study) -> str:
    words = ["ssa-explorer", "study", study.kind, *_short_names(study)]
    for name in KINDS[study.kind].settings:
        value, flag = getattr(study, name), "--" + name.replace("_", "-")
        words += [flag] * value if isinstance(value, bool) else [flag, fields.write(value)]
    return shlex.join([*words, "--out", "study.csv"])


def _short_names(study: Study) -> list[str]:
    return [name for name, members in MATRIX_SETS.items() if members == study.matrices] or list(
        study.matrices
    )


def from_query(query: Mapping[str, str]) -> tuple[Study, list[str]]:
    """The study, and a message for each value that had to be left out."""
    given, problems, kind = dict(query), [], BASIS_SIZE
    if (version := given.pop("v", VERSION)) != VERSION:
        problems.append(
            f"v = {fields.quoted(version)} is not a link version that this explorer knows, "
            f"so the link was read as version {VERSION}. It may need a newer release."
        )
    try:
        kind = fields.read("kind", given.pop("kind", kind), fields.choice(KINDS))
    except ExplorerError as error:
        problems.append(str(error))
    values: dict[str, Any] = {}
    if "matrices" in given:
        values["matrices"] = _read_matrices(given.pop("matrices"), problems)
    is_automatic = given.get("k", "").strip().lower() == "auto" and given.pop("k")
    for name, text in given.items():
        try:
            if name not in KINDS[kind].settings:
                raise ExplorerError(f"{fields.quoted(name)} is not a setting of a {kind} study.")
            values[name] = read(name, text)
        except ExplorerError as error:
            problems.append(str(error))
    if is_automatic:
        methods = fields.write(values.get("methods", Study.of_kind(kind).methods))
        run, more = run_link.from_query({"methods": methods, "k": "auto"})
        values["methods"], problems = run.methods, problems + more
    while True:
        try:
            return Study.of_kind(kind, **values), problems
        except BadSetting as error:
            problems.append(str(error))
            del values[error.setting]


def read(name: str, text: str) -> Any:
    """One setting. Those that a sweep varies are lists, where 0-4 means five numbers."""
    if name not in SWEPT:
        return fields.read(name, text)
    parts = fields.read(name, text, fields.listed(_with_ranges(fields.FIELDS[name].parse)))
    values = dict.fromkeys(value for part in parts for value in part)
    return tuple(values if name == "sketch" else sorted(values))


def _with_ranges(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def parse_part(text: str) -> Any:
        if not (ends := re.fullmatch(r"([0-9]+) ?[-–] ?([0-9]+)", text)):
            return (parse(text),)
        first, last = map(parse, ends.groups())
        if not 0 <= last - first < MAX_RESULTS:
            raise ExplorerError(f"A range must rise, and hold at most {MAX_RESULTS:,} values.")
        return range(first, last + 1)

    return parse_part


def _read_matrices(text: str, problems: list[str]) -> tuple[str, ...]:
    names: list[str] = []
    words = [word.strip() for word in text.split(",") if word.strip()]
    if len(words) > MAX_MATRICES:
        return tuple(words)  # the study refuses so many, so looking them up would be wasted
    for word in words:
        try:
            names += MATRIX_SETS.get(word.lower()) or [fields.read("matrices", word, check_name)]
        except ExplorerError as error:
            problems.append(str(error))
    return tuple(dict.fromkeys(names))
