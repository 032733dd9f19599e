import numpy as np
import pytest

from ssa_explorer.errors import ExplorerError
from ssa_explorer.ui.learn.examples import RULES
from ssa_explorer.ui.learn.lessons.counterexamples import FIRST, MEASURES, SECOND, score_subsets

COND, *ORTHOGONALITY = MEASURES.values()


def with_column(index, values):
    return [[*row[:index], x, *row[index + 1 :]] for row, x in zip(FIRST, values, strict=True)]


def test_the_first_example_has_the_papers_numbers_and_fools_every_rule():
    result = score_subsets(FIRST, 1, COND)
    assert result.fit.round(2).tolist() == [9.39, 1.68, 9.95]
    assert result.correlations.round(2).tolist() == [10.73, 11.18, 10.29]
    assert [round(score, 3) for score in result.subsets.values()] == [3.870, 5.416, 4.697]
    assert result.best == score_subsets(FIRST, 1, COND, normalise=False).best == [(0,)]
    assert {subset for subset, _ in result.rules.values()} == {(1,), (2,)}
    assert sorted([*result.rules, *result.left_out]) == sorted(RULES)
    assert result.left_out == ["lookahead"]


@pytest.mark.parametrize("measure", ORTHOGONALITY)
def test_the_second_example_fools_the_rules_only_if_v_is_normalised(measure):
    result = score_subsets(SECOND, 1, measure)
    assert {subset for subset, _ in result.rules.values()} == {(2,)}
    assert result.best == [(1,)]
    assert score_subsets(SECOND, 1, measure, normalise=False).best == [(2,)]


def test_a_larger_first_entry_leads_the_rules_to_the_best_column():
    result = score_subsets(with_column(3, [13, 8, 9, 7]), 1, COND)
    assert result.best == [result.rules["pinv"][0]] == [result.rules["corr"][0]]


def test_tied_subsets_are_all_best():
    result = score_subsets(np.column_stack([np.eye(4, 3), np.ones(4)]), 2, COND)
    assert result.best == [(0, 1), (0, 2), (1, 2)]


@pytest.mark.parametrize(
    ("column", "values", "message"),
    [
        (1, [0, None, 1, 0], "Row 2 of v₂ is empty"),
        (3, [1, 1, 1e300, 1], "Row 3 of w is too large"),
        (0, [0, 0, 0, 0], "v₁ is zero"),
        (3, [0, 0, 0, 1e-200], "w is zero"),
        (2, [1, 4, 1, 0], "linearly dependent"),
        (3, [1, 4, 2, 2], "w lies in the span"),
    ],
)
def test_a_bad_table_names_its_cause(column, values, message):
    with pytest.raises(ExplorerError, match=message):
        score_subsets(with_column(column, values), 1, COND)
