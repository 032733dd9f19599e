"""A table's numbers with or without what labels them, and the orders that its rows may have."""

import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ssa_explorer.matrices.formats.table_numbers import PlainTable

# Its name, how it was understood, and a function that gives its array.
Meaning = tuple[str, str, Callable[[], Any]]


@dataclass(frozen=True)
class TableView:
    """A table's numbers, perhaps without a first row or column that only labels them."""

    table: PlainTable
    numbers: np.ndarray
    names: tuple[str, ...]
    lacks_row: bool = False
    lacks_column: bool = False
    labels: np.ndarray | None = None  # the first column, once it is left out

    @property
    def first_row(self) -> int:
        """Its place among the table's rows."""
        return 1 if self.lacks_row else 0

    def without_row(self) -> "TableView":
        return replace(self, numbers=self.numbers[1:], lacks_row=True)

    def without_column(self) -> "TableView":
        labels, numbers = self.numbers[:, 0], self.numbers[:, 1:]
        return replace(
            self, numbers=numbers, names=self.names[1:], lacks_column=True, labels=labels
        )

    def meaning(self, name: str, note: str, load: Callable[[], Any]) -> Meaning:
        layout = self.table.layout
        if self.lacks_column or layout.has_index:
            note += ", without the index column"
        if self.lacks_row or layout.has_heading:
            note += f", from line {self.table.line_of(self.first_row)} on"
        if self.lacks_column:
            name += "-indexed"
        if self.lacks_row:
            name += "-headed"
        return name, note, load


def counts(numbers: np.ndarray, firsts: tuple[int, ...] = (0, 1)) -> bool:
    steps = np.arange(len(numbers))
    return len(numbers) > 1 and any(np.array_equal(numbers, steps + first) for first in firsts)


def could_be_index(numbers: np.ndarray) -> bool:
    """pandas' index keeps its numbers when rows are sorted or filtered out."""
    return len(numbers) > 1 and are_indices(numbers) and len(np.unique(numbers)) == len(numbers)


def in_each_order(view: TableView, meanings: Iterable[Meaning]) -> Iterator[Meaning]:
    """Where the index is out of order, it may or may not say where each row belongs."""
    order = _order_by_index(view)
    for name, note, load in meanings:
        if order is None:
            yield name, note, load
        else:
            yield name, f"{note}, in the order of the lines", load
            in_order = functools.partial(_reordered, load, order)
            yield f"{name}-sorted", f"{note}, in the order of the index", in_order


def _reordered(load: Callable[[], Any], order: np.ndarray) -> np.ndarray:
    return load()[order]


def _order_by_index(view: TableView) -> np.ndarray | None:
    labels = view.table.labels() if view.table.layout.has_index else view.labels
    if labels is None or len(labels) != len(view.numbers):
        return None
    if labels.dtype == object:  # words have an order only if the columns bear them too
        if sorted(labels) != sorted(view.names):
            return None
        places = {name: place for place, name in enumerate(view.names)}
        labels = np.array([places[label] for label in labels])
    order = np.argsort(labels, kind="stable")
    return None if counts(order) or len(order) < 2 else order


def are_indices(numbers: np.ndarray) -> bool:
    return bool(((numbers == np.floor(numbers.real)) & (numbers.real >= 0)).all())
