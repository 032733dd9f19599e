"""The paper's bounds on condition growth, applied along a basis."""

from dataclasses import dataclass

import numpy as np

import ssa_core as ssa
from ssa_explorer.ui.learn.examples import Array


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


def growth_of(V: Array) -> Growth:
    """Apply the bounds to each column of V in turn."""
    R = np.linalg.qr(V)[1]  # the same inner products as V, in far fewer rows
    spectra = [np.linalg.svd(R[:j, :j], compute_uv=False) for j in range(1, len(R) + 1)]
    largest = np.array([sigma[0] for sigma in spectra])
    smallest = np.array([sigma[-1] for sigma in spectra])
    steps = [(R[: j + 1, :j], R[: j + 1, j]) for j in range(1, len(R))]
    lower = np.array([ssa.bounds.sigma_min_bound(before, v) for before, v in steps])
    upper = np.array([ssa.bounds.cond_bound(before, v) for before, v in steps])
    return Growth(
        alpha=np.array([np.linalg.norm(before.conj().T @ v) for before, v in steps]),
        sigma_before=smallest[:-1],
        sigma=smallest[1:],
        sigma_bound=np.where(lower > 0, lower, np.nan),
        cond=(largest / smallest)[1:],
        eta_bound=np.array([ssa.bounds.eta_bound(before, v) for before, v in steps]),
        cond_bound=np.where(np.isfinite(upper), upper, np.nan),
    )
