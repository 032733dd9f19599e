"""Matrices by name."""

import contextlib
from collections.abc import Callable

from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import container, gallery, store
from ssa_explorer.matrices.problem import MatrixFacts, Problem, canonical, facts_of

__all__ = ["MatrixFacts", "Problem", "check_name", "facts_of", "known_facts", "load_named"]


def check_name(text: str) -> str:
    if parsed := gallery.parse(text):
        return gallery.name_of(*parsed)
    raise ExplorerError(f"No matrix is named {text!r}.")


def known_facts(name: str) -> MatrixFacts | None:
    return store.facts(check_name(name))


def load_named(name: str, progress: Callable[[int, int | None], object] | None = None) -> Problem:
    name = check_name(name)
    if stored := store.load(name):
        return container.problem_from(name, stored[0].title, stored[1])
    parsed = gallery.parse(name)
    assert parsed
    problem = Problem(name, canonical(gallery.build(*parsed)))
    with contextlib.suppress(OSError):
        store.save(facts_of(problem), container.arrays_of(problem))
    return problem
