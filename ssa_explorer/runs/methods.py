"""The methods that a run can name: the core's, those with automatic k, and own rules."""

from dataclasses import dataclass, replace

import ssa_core as ssa
from ssa_explorer.runs import rules

REFERENCE = "full"  # plain GMRES, which others are drawn beside and measured against
AUTO_SUFFIX = "-auto"


@dataclass(frozen=True)
class RunMethod:
    """The defaults are the traits of an own rule."""

    name: str
    description: str = ""
    from_paper: bool = False
    uses_k: bool = True
    uses_sketch: bool = True
    selects: bool = True
    is_automatic: bool = False
    revision: int | str = 0  # for an own rule, the hash of its file
    file: rules.RulesFile | None = None
    error: str = ""  # why it cannot run at all


BUILT_IN = {
    name: RunMethod(
        name=name,
        description=one.description,
        from_paper=one.from_paper,
        uses_k=one.uses_k,
        uses_sketch=one.uses_sketch,
        selects=one.selects,
        revision=one.revision,
    )
    for name, one in ssa.METHODS.items()
}
BUILT_IN |= {
    name + AUTO_SUFFIX: replace(
        method,
        name=name + AUTO_SUFFIX,
        description=f"{name} with k chosen at each step, to keep cond(V) within the bound.",
        is_automatic=True,
    )
    for name, method in BUILT_IN.items()
    if ssa.METHODS[name].supports_auto
}


def from_file(name: str, file: rules.RulesFile) -> RunMethod:
    description = file.rules.get(name) or f"A rule from {file.name}."
    return RunMethod(name, description, revision=file.digest, file=file, error=file.error)


def own() -> dict[str, RunMethod]:
    if not (file := rules.current()):
        return {}
    return {name: from_file(name, file) for name in file.rules if name not in BUILT_IN}


def available() -> dict[str, RunMethod]:
    return BUILT_IN | own()


def get(method: str | RunMethod) -> RunMethod:
    """An open page may still name a rule that has just left the file."""
    if isinstance(method, RunMethod):
        return method
    if found := BUILT_IN.get(method) or own().get(method):
        return found
    return RunMethod(method, error=f"The rules file has no rule {method!r} any more.")
