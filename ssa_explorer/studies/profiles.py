"""Performance profiles (Dolan and Moré, Math. Program. 91, 2002), and a ranking drawn from them."""

import math
import statistics
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from ssa_explorer.studies.results import Case, Outcome
from ssa_explorer.studies.study import Study


@dataclass(frozen=True)
class Standing:
    """One method over all the matrices that count."""

    method: str
    losses: tuple[float, ...]  # θ on each matrix; infinite where the method failed
    mean: float  # of the finite θ: geometric for factors, arithmetic for digits
    wins: int  # ties count for each
    reached: int  # m vectors, or the tolerance
    failures: int


def counted(cases: Sequence[Case]) -> list[Case]:
    """A matrix counts once every method has ended on it, unless all of them failed."""
    return [case for case in cases if case.is_complete and not case.has_failed]


def no_loss(study: Study) -> float:
    return 0.0 if study.measures_residual else 1.0


def losses(study: Study, case: Case) -> dict[str, float]:
    """Each method's θ: the best basis size over its own, or the digits of residual it lost."""
    if study.measures_residual:
        # How far a last step overshoots the tolerance is chance, so it earns nothing.
        floor = max(study.rtol, sys.float_info.epsilon)
        digits = {
            method: math.log10(max(outcome.residual, floor))
            for method, outcome in case.outcomes.items()
            if not outcome.error and math.isfinite(outcome.residual)
        }
        found = {method: own - min(digits.values()) for method, own in digits.items()}
    else:
        sizes = {method: one.basis_size for method, one in case.outcomes.items() if one.basis_size}
        found = {method: max(sizes.values()) / own for method, own in sizes.items()}
    return dict.fromkeys(case.outcomes, math.inf) | found


def curve(thetas: Sequence[float], start: float) -> tuple[list[float], list[float]]:
    """The corners of a profile: each θ, and the fraction of matrices with a loss of at most θ."""
    corners = sorted({start, *filter(math.isfinite, thetas)}) if thetas else []
    return corners, [sum(theta <= corner for theta in thetas) / len(thetas) for corner in corners]


def standings(study: Study, cases: Sequence[Case]) -> list[Standing]:
    """Best first: by failures, then by mean loss."""
    cases = counted(cases)
    if not cases:
        return []
    table = [losses(study, case) for case in cases]
    average = statistics.fmean if study.measures_residual else statistics.geometric_mean
    found = []
    for method in study.methods:
        own = tuple(row[method] for row in table)
        finite = list(filter(math.isfinite, own))
        found.append(
            Standing(
                method,
                losses=own,
                mean=average(finite) if finite else math.inf,
                wins=own.count(no_loss(study)),
                reached=sum(_has_reached(study, case.outcomes[method]) for case in cases),
                failures=len(own) - len(finite),
            )
        )
    return sorted(found, key=lambda standing: (standing.failures, standing.mean))


def _has_reached(study: Study, outcome: Outcome) -> bool:
    if study.measures_residual:
        return outcome.residual <= study.rtol
    return outcome.basis_size == study.m


def ranking_table(study: Study, cases: Sequence[Case]) -> tuple[list[str], list[list[str]]]:
    """The standings as a header and rows of text, each row starting with its method."""
    if study.measures_residual:
        header = ["method", "mean digits lost", "best on", "met the tolerance on", "failed on"]
    else:
        header = ["method", "mean θ", "best on", "reached m on", "failed on"]
    return header, [
        [
            one.method,
            f"{one.mean:.2f}" if math.isfinite(one.mean) else "–",
            *map(str, (one.wins, one.reached, one.failures)),
        ]
        for one in standings(study, cases)
    ]
