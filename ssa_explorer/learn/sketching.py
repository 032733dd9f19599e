"""What a sketch does to lengths, and what follows for cond(V) and for sGMRES."""

from dataclasses import dataclass

import numpy as np

import ssa_core as ssa
from ssa_explorer.learn.example import ROWS, Array, Example, run

OVERSAMPLINGS = (1.1, 1.5, 2, 3, 4, 6, 8, 12)
DRAWS = 5
_SAMPLES = 2000
_SMALLEST_RESIDUAL = 1e-10


@dataclass(frozen=True)
class Distortions:
    """What DRAWS sketches of each size do to a subspace. The first two axes are size and draw.

    least, greatest: the extremes of ‖S x‖ / ‖x‖ over the subspace.
    samples: that ratio for random x in it, under the first draw of each size.
    """

    dimension: int
    sizes: list[int]
    least: Array
    greatest: Array
    samples: Array


def distortions(kind: str, dimension: int, sparse: bool) -> Distortions:
    """Sketch a Krylov space, or with `sparse` the span of the first coordinate axes."""
    Q: Array = np.eye(ROWS, dimension)
    if not sparse:
        Q = run(Example("convdiff2d", "full", 1, dimension - 1)).V
    directions = ssa.random_vector(dimension * _SAMPLES).reshape(dimension, _SAMPLES)
    directions /= np.linalg.norm(directions, axis=0)
    sizes = [round(factor * dimension) for factor in OVERSAMPLINGS]
    extremes, samples = [], []
    for s in sizes:
        sketches = [ssa.make_sketch(kind, ROWS, s, seed) for seed in range(DRAWS)]
        extremes.append([ssa.bounds.distortion(S, Q) for S in sketches])
        samples.append(np.linalg.norm((sketches[0] @ Q) @ directions, axis=0))
    least, greatest = np.moveaxis(np.array(extremes), 2, 0)
    return Distortions(dimension, sizes, least, greatest, np.array(samples))


@dataclass(frozen=True)
class Bands:
    """Entry j − 1 belongs to V_j, or to the iterate after j steps. Residuals are over ‖b‖.

    kappa: the greatest ‖S x‖ / ‖x‖ over the least, on the span of V_j.
    ideal: the residual of sGMRES with this sketch and an orthonormal basis.
    """

    kappa: Array
    cond: Array
    sketched_cond: Array
    gmres: Array
    sgmres: Array
    ideal: Array

    @property
    def basis_effect(self) -> float:
        """The most by which the basis changes the residual, relatively."""
        return float(np.abs(self.sgmres / self.ideal - 1).max())

    @property
    def sgmres_limit(self) -> Array:
        """The residuals after j steps lie in the span of V_{j+1}, so its κ applies."""
        return self.gmres * self.kappa[1 : len(self.gmres) + 1]


def bands(example: Example) -> Bands:
    A, b, S = example.problem()
    basis = run(example)
    kappa = ssa.condition_numbers(S @ np.linalg.qr(basis.V)[0])
    steps = len(kappa) - 1
    gmres = ssa.trace(A, b, steps, method="full", rtol=_SMALLEST_RESIDUAL).residual
    gmres = gmres[gmres >= _SMALLEST_RESIDUAL]
    sgmres = example.trace(example.method).residual[: len(gmres)]
    AQ = A @ ssa.arnoldi(A, b, len(gmres), method="full").V[:, : len(gmres)]
    SAQ, Sb = S @ AQ, S @ b
    fits = (AQ[:, :j] @ np.linalg.lstsq(SAQ[:, :j], Sb)[0] for j in range(1, len(gmres) + 1))
    ideal = np.array([np.linalg.norm(b - fit) for fit in fits]) / np.linalg.norm(b)
    return Bands(kappa, basis.cond, ssa.condition_numbers(basis.SV), gmres, sgmres, ideal)
