"""The bounds on condition growth, over a real run and in the worst case."""

from dataclasses import dataclass

import numpy as np

import ssa_core as ssa
from ssa_explorer.learn.example import UNSKETCHED, Array, Example, run

PAPER_RATIO = 0.5
WORST_CASE_SIZE = 40
_SMALLEST_SIGMA = 1e-12
_CLOUD_BASIS, _CLOUD_POINTS = 4, 300


@dataclass(frozen=True)
class Growth:
    """Entry j − 1 belongs to the step from j vectors to j + 1.

    `alpha` is ‖V* v‖, which the theorem needs below `sigma_before`. The rest describe [V, v];
    a bound is NaN where its hypothesis fails.
    """

    alpha: Array
    sigma_before: Array
    sigma: Array
    sigma_bound: Array
    cond: Array
    eta_bound: Array
    cond_bound: Array

    @property
    def holds(self) -> np.ndarray:
        return self.alpha < self.sigma_before


def growth(V: Array) -> Growth:
    """Apply the bounds to each column of V in turn."""
    R = np.linalg.qr(V)[1]  # the same inner products as V, in far fewer rows
    spectra = [np.linalg.svd(R[:j, :j], compute_uv=False) for j in range(1, len(R) + 1)]
    largest, smallest = np.array([(sigma[0], sigma[-1]) for sigma in spectra]).T
    steps = [(R[: j + 1, :j], R[: j + 1, j]) for j in range(1, len(R))]
    lower = np.array([ssa.bounds.sigma_min_bound(*step) for step in steps])
    upper = np.array([ssa.bounds.cond_bound(*step) for step in steps])
    return Growth(
        alpha=np.array([np.linalg.norm(before.conj().T @ v) for before, v in steps]),
        sigma_before=smallest[:-1],
        sigma=smallest[1:],
        sigma_bound=np.where(lower > 0, lower, np.nan),
        cond=(largest / smallest)[1:],
        eta_bound=np.array([ssa.bounds.eta_bound(*step) for step in steps]),
        cond_bound=np.where(np.isfinite(upper), upper, np.nan),
    )


def growth_of_run(example: Example) -> Growth:
    """The bounds need unit columns, which a sketched method gives to SV and not to V."""
    basis = run(example)
    return growth(basis.V if example.method in UNSKETCHED else basis.SV)


@dataclass(frozen=True)
class WorstCase:
    """The basis in which every vector is the worst with ‖V* v‖ = ratio · σ_min(V).

    envelope: the paper's (7/8)^((j − j₀)/2) σ_min(V_j₀) beside `growth.sigma`. It is NaN before
        j₀, and throughout unless the ratio is the paper's.
    """

    growth: Growth
    envelope: Array


def worst_case(ratio: float) -> WorstCase:
    V = ssa.bounds.worst_basis(WORST_CASE_SIZE, ratio)
    size = ssa.basis_size(ssa.condition_numbers(V), 1 / _SMALLEST_SIGMA)
    measured = growth(V[:size, :size])
    envelope = np.full(size - 1, np.nan)
    if ratio == PAPER_RATIO:
        # The slack lets in σ_min(V_2), which is exactly 1/√2.
        first = int(np.argmax(measured.sigma**2 <= 0.5 + 1e-14))
        envelope[first:] = measured.sigma[first] * (7 / 8) ** (np.arange(size - 1 - first) / 2)
    return WorstCase(measured, envelope)


@dataclass(frozen=True)
class Sharpness:
    """σ_min([V, v]) for one small V, against ‖V* v‖ / σ_min(V).

    Each entry of `ratios` has its `bound`, and one random v with that ratio in `random`.
    `worst` is measured for the worst vector at the ratio that was asked for.
    """

    ratios: Array
    bound: Array
    random: Array
    worst: float


def sharpness(ratio: float) -> Sharpness:
    V = ssa.bounds.worst_basis(_CLOUD_BASIS + 1)[:, :-1]
    square = V[:-1]

    def sigma_min(matrix: Array) -> float:
        return float(np.linalg.svd(matrix, compute_uv=False)[-1])

    ratios = np.linspace(0, 0.999, _CLOUD_POINTS)
    products = ssa.random_vector(_CLOUD_POINTS * _CLOUD_BASIS).reshape(_CLOUD_POINTS, -1)
    products *= (ratios * sigma_min(V) / np.linalg.norm(products, axis=1))[:, None]
    inside = np.linalg.solve(square.T, products.T).T
    vectors = np.column_stack([inside, np.sqrt(1 - np.vecdot(inside, inside))])
    return Sharpness(
        ratios,
        np.array([ssa.bounds.sigma_min_bound(V, v) for v in vectors]),
        np.array([sigma_min(np.column_stack([V, v])) for v in vectors]),
        sigma_min(np.column_stack([V, ssa.bounds.worst_vector(V, ratio)])),
    )
