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
    """

    kappa: Array
    cond: Array
    sketched_cond: Array
    gmres: Array
    sgmres: Array

    @property
    def sgmres_limit(self) -> Array:
        """The residuals after j steps lie in the span of V_{j+1}, so its κ applies."""
        return self.gmres * self.kappa[1 : len(self.gmres) + 1]


def bands(example: Example) -> Bands:
    A, b, S = example.problem()
    basis = run(example)
    kappa = ssa.condition_numbers(S @ np.linalg.qr(basis.V)[0])
    steps = len(kappa) - 1
    gmres = ssa.trace(A, b, steps, method="full").residual
    sgmres = ssa.trace(A, b, steps, method=example.method, k=example.k, sketch=S).residual
    shown = np.count_nonzero(gmres >= _SMALLEST_RESIDUAL)
    return Bands(kappa, basis.cond, ssa.condition_numbers(basis.SV), gmres[:shown], sgmres[:shown])
