"""The paper's two 4 × 3 examples: every subset of columns, beside each rule's choice."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

import ssa_core as ssa
from ssa_explorer.errors import ExplorerError
from ssa_explorer.learn.example import RULES, Array

Subset = tuple[int, ...]
Table = Sequence[Sequence[float | None]]

# The last column is w. The others are those of V before they are scaled to unit norm.
FIRST = ((1, 0, 0, 8), (2, 2, 0, 8), (0, 1, 1, 9), (0, 0, 2, 7))
SECOND = ((1, 0, 0, 9), (2, 2, 0, 9), (0, 1, 1, 10), (0, 0, 2, 10))
COLUMNS = ("v₁", "v₂", "v₃", "w")
LARGEST_ENTRY = 1e6

_SMALLEST_COLUMN = 1e-100
_DEPENDENT = 1e10
_TIE = 1e-9


def _gram_defect(B: Array) -> Array:
    return np.eye(B.shape[1]) - B.T @ B


MEASURES: dict[str, Callable[[Array], float]] = {
    "cond(B)": lambda B: float(np.linalg.cond(B)),
    "‖I − B*B‖₂": lambda B: float(np.linalg.norm(_gram_defect(B), 2)),
    "‖I − B*B‖ (Frobenius)": lambda B: float(np.linalg.norm(_gram_defect(B))),
    "‖B*B‖₂": lambda B: float(np.linalg.norm(B.T @ B, 2)),
    "‖B*B‖ (Frobenius)": lambda B: float(np.linalg.norm(B.T @ B)),
}


@dataclass(frozen=True)
class Comparison:
    """`fit` is V⁺w and `correlations` is V*w. Scores measure B = [V, v]; lower is better.

    subsets: the score after projecting w orthogonally against each set of k columns.
    rules: each rule's columns, and the score with the rule's own coefficients.
    left_out: the rules that cannot choose without the earlier steps of an Arnoldi run.
    """

    fit: Array
    correlations: Array
    subsets: dict[Subset, float]
    rules: dict[str, tuple[Subset, float]]
    left_out: list[str]

    @property
    def best(self) -> list[Subset]:
        lowest = min(self.subsets.values())
        return [I for I, score in self.subsets.items() if score <= lowest * (1 + _TIE) + _TIE]


def compare(table: Table, k: int, measure: str, normalise: bool = True) -> Comparison:
    V, w = _basis_and_vector(table)

    def score(I: Subset, h: Array) -> float:
        v = w - V[:, I] @ h
        return MEASURES[measure](np.column_stack([V, v / np.linalg.norm(v) if normalise else v]))

    subsets = {
        I: score(I, np.linalg.lstsq(V[:, I], w)[0])
        for I in itertools.combinations(range(V.shape[1]), k)
    }
    rules, left_out = {}, []
    for method in RULES:
        try:
            indices, h = ssa.select(V, w, method=method, k=k)
        except ValueError:  # V and w are sound, so the rule asks for H
            left_out.append(method)
        else:
            I = tuple(indices.tolist())
            rules[method] = I, score(I, h)
    return Comparison(np.linalg.lstsq(V, w)[0], V.T @ w, subsets, rules, left_out)


def name(subset: Subset) -> str:
    return ", ".join(COLUMNS[i] for i in subset)


def _basis_and_vector(table: Table) -> tuple[Array, Array]:
    entries = np.array(table, float)
    for row, column in np.argwhere(~(np.abs(entries) <= LARGEST_ENTRY)):
        place = f"Row {row + 1} of {COLUMNS[column]}"
        if np.isnan(entries[row, column]):
            raise ExplorerError(f"{place} is empty. Type a number there.")
        raise ExplorerError(f"{place} is too large. Keep it within ±{LARGEST_ENTRY:,.0f}.")
    lengths = np.linalg.norm(entries, axis=0)
    for column in np.flatnonzero(lengths < _SMALLEST_COLUMN):
        raise ExplorerError(f"{COLUMNS[column]} is zero, or nearly. Give it a nonzero entry.")
    unit = entries / lengths
    cond = ssa.condition_numbers(unit)
    if cond[-2] > _DEPENDENT:
        raise ExplorerError(
            "v₁, v₂ and v₃ are linearly dependent, or nearly, so they are no basis. "
            "Change an entry of one of them."
        )
    if cond[-1] > _DEPENDENT:
        raise ExplorerError(
            "w lies in the span of v₁, v₂ and v₃, or nearly, so no choice can extend the basis. "
            "Change an entry of w."
        )
    return unit[:, :-1], entries[:, -1]
