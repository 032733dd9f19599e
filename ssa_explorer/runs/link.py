"""A run as the query of a link."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import urlencode

from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import fields
from ssa_explorer.runs.run import AUTO_SUFFIX, METHODS, Run

VERSION = "1"

_PIN = "pin."
_LOOKS: dict[str, Callable[[str], int]] = {
    "at": fields.whole_number(1),
    "gmres": fields.switch,
    "pin": fields.switch,
}


def to_query(run: Run) -> dict[str, str]:
    """Every setting, defaults included."""
    return {"v": VERSION} | {name: fields.write(getattr(run, name)) for name in fields.FIELDS}


def to_link(run: Run) -> str:
    return "/?" + urlencode(to_query(run), safe="/,:")


def from_query(query: Mapping[str, str]) -> tuple[Run, list[str]]:
    """The run, and a message for each value that had to be left at its default."""
    values: dict[str, Any] = {}
    problems = []
    automatic = query.get("k", "").strip().lower() == "auto"
    for name, text in query.items():
        if name == "v":
            if text != VERSION:
                problems.append(
                    f"v = {fields.quoted(text)} is not a link version that this explorer knows, "
                    f"so the rest was read as version {VERSION}. It may need a newer release."
                )
        elif name not in fields.FIELDS:
            problems.append(f"{fields.quoted(name)} is not a setting of a run.")
        elif not (name == "k" and automatic):
            try:
                values[name] = fields.read(name, text)
            except ExplorerError as error:
                problems.append(str(error))
    run = Run(**values)
    if automatic:
        methods = tuple(dict.fromkeys(map(_automatic, run.methods)))
        if not any(method.endswith(AUTO_SUFFIX) for method in methods):
            problems.append("k = 'auto' needs lookahead among the methods.")
        run = replace(run, methods=methods)
    return run, problems


def differences(run: Run, other: Run) -> dict[str, str]:
    """The settings of `run` that differ in `other`."""
    theirs = to_query(other)
    return {name: text for name, text in to_query(run).items() if text != theirs[name]}


def _automatic(method: str) -> str:
    return method + AUTO_SUFFIX if method + AUTO_SUFFIX in METHODS else method


@dataclass(frozen=True)
class Scene:
    """All that the Explore page shows: a run, and how it is looked at."""

    run: Run = field(default_factory=Run)
    at: int = 0  # the step whose spectrum is drawn; zero follows m
    gmres: bool = True  # whether GMRES is added to the residuals if `full` is not a method
    pinned: Run | None = None


def scene_to_query(scene: Scene) -> dict[str, str]:
    query = to_query(scene.run)
    query |= {"at": str(scene.at or scene.run.m), "gmres": fields.write(scene.gmres)}
    if scene.pinned:
        changed = differences(scene.pinned, scene.run)
        query |= {"pin": "1"} | {_PIN + name: text for name, text in changed.items()}
    return query


def scene_from_query(query: Mapping[str, str]) -> tuple[Scene, list[str]]:
    pins = {name.removeprefix(_PIN): text for name, text in query.items() if name.startswith(_PIN)}
    run, problems = from_query(
        {n: text for n, text in query.items() if n not in _LOOKS and not n.startswith(_PIN)}
    )
    looks = {"at": 0, "gmres": True, "pin": bool(pins)}
    for name in _LOOKS.keys() & query.keys():
        try:
            looks[name] = fields.read(name, query[name], _LOOKS[name])
        except ExplorerError as error:
            problems.append(str(error))
    pinned = None
    if looks["pin"]:
        pinned, more = from_query(to_query(run) | pins)
        problems += [f"In the pinned run, {problem}" for problem in more]
    return Scene(
        run, looks["at"] if looks["at"] < run.m else 0, bool(looks["gmres"]), pinned
    ), problems
