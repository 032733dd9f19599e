"""Finding which of a run's results exist already, before any worker is asked."""

from collections.abc import Callable

from ssa_explorer.matrices import MatrixFacts
from ssa_explorer.results import store
from ssa_explorer.results.view import State, Status, View
from ssa_explorer.runs import methods
from ssa_explorer.runs.methods import RunMethod


def stored(key: str) -> Status | None:
    trace = store.load(key)
    return Status(State.DONE, trace, was_stored=True) if trace else None


def look_up(
    view: View, facts: MatrixFacts, find: Callable[[str], Status | None] = stored
) -> dict[str, RunMethod]:
    """Fill the view with what `find` has for each key. Returns the other methods, by key."""
    view.facts = facts
    missing = {}
    for method in map(methods.get, view.run.methods):
        key = view.run.result_key(method, facts)
        view.keys[method.name] = key
        if method.error:
            view.methods[method.name] = Status(State.FAILED, error=method.error)
        elif status := find(key):
            view.methods[method.name] = status
        else:
            missing[key] = method
    return missing
