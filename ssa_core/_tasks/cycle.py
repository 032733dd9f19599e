"""One cycle of sGMRES: an Arnoldi process and the small least-squares problem that follows it."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import solve_triangular

from ssa_core._dense.growing_fit import DenseFit, GrowingFit, HessenbergFit
from ssa_core._kernels.vectors import Array, combine, norm
from ssa_core._process.factorisation import Factorisation
from ssa_core._process.process import Process

# A cycle that can restart ends here, while its small problem still has some digits.
RESTART_COND = 1e13


class Cycle:
    """Minimises ‖S(b − A V y)‖ as the basis grows, for each start vector b of the process.

    `history[j]` holds those minima after j steps. What speaks of one y is for one start vector.
    """

    def __init__(self, process: Process) -> None:
        self.process, self.F = process, process.F
        self.steps, self.stop = 0, process.stop_with_sketch
        self._fit = _fit_for(process.F)
        self._fitted: list[int] = []  # a singular A maps some vectors into the span of the others
        self.history = [self._fit.residual_norms]

    @property
    def estimate(self) -> float:
        return self.history[-1][0]

    @property
    def expected_residual(self) -> float:
        return self.estimate * self._bias(self.steps)

    def step(self) -> bool:
        """Take one step. Returns False once the cycle has ended."""
        F, size = self.F, self.F.size
        took_step = not self.stop and self.process.step()
        self.stop = self.process.stop_with_sketch
        if not took_step or F.has_lost_sketch:
            return False
        if self._fit.add(F.image(self.steps), may_skip=F.size == size):
            self._fitted.append(self.steps)
        self.steps += 1
        self.history.append(self._fit.residual_norms)
        return True

    def block_coefficients(self) -> Array:
        """The y that minimises each sketched residual now, as rows."""
        Y = np.zeros((self.F.p, self.steps), self.F.dtype)
        if self._fitted:
            R, T = self._fit.triangular_system()
            Y[:, self._fitted] = solve_triangular(R, T, check_finite=False).T
        return Y

    @np.errstate(all="ignore")
    def corrections(self) -> Array:
        """V y for each start vector, as rows."""
        return combine(self.F.rows, self.block_coefficients())

    def coefficients(self) -> Array:
        return self.block_coefficients()[0]

    def residual(self) -> Array:
        """b − A V y, from the basis alone, which must be in double precision."""
        assert isinstance(self._fit, HessenbergFit)
        F = self.F
        z = self._fit.residual()[: F.size]
        return F.V @ (F.qr.solve(z) if F.qr else z)

    def smaller_solutions(self) -> Iterator[tuple[float, Array]]:
        """The expected residual and y of earlier steps, going back by a tenth of ‖V y‖ or more."""
        if not self.steps:
            return
        Y, qr = self.all_coefficients(), self.F.qr
        with np.errstate(all="ignore"):
            sizes = [norm(z) for z in (qr.R[: len(Y), : len(Y)] @ Y if qr else Y).T]
        last = sizes[-1]
        for j in range(self.steps - 1, 0, -1):
            if not sizes[j - 1] >= last / 10:
                last = sizes[j - 1]
                yield self.history[j][0] * self._bias(j), Y[:j, j - 1]

    def all_coefficients(self) -> Array:
        """The upper triangular matrix whose column j − 1 is y after j steps."""
        Y = np.zeros((self.steps, self.steps), self.F.dtype)
        if self._fitted:
            R, t = self._fit.triangular_system()
            targets = np.triu(np.broadcast_to(t, (len(t), self.steps)))
            Y[: len(t)] = solve_triangular(R, targets, check_finite=False)
        return Y

    def _bias(self, j: int) -> float:
        """What the estimate lacks: j coefficients also fit j of the sketch's s rows."""
        s = self.F.s
        return 1.0 if s is None or s >= self.F.n else s / (s - j)


def _fit_for(F: Factorisation) -> GrowingFit:
    """With SV = QR and A V = V H, the problem is GMRES's ‖β R e₁ − R H y‖, with R H for H.

    A block's R H is not Hessenberg. Rounding V spoils A V = V H, so a basis in single precision
    is fitted with the sketches of the products themselves.
    """
    if F.p > 1 or (F.is_rounded and F.s):
        return DenseFit(np.array([F.image(j) for j in range(-F.p, 0)]), F.m)
    beta = F.beta
    if F.qr and F.size:
        beta *= F.qr.R[0, 0].real
    return HessenbergFit(beta, F.m, F.dtype)


class ResidualCheck:
    """Decides when a true residual is worth its cost, since only that may declare convergence."""

    def __init__(self, target: float) -> None:
        self._target = self._threshold = target

    def is_due(self, estimate: float) -> bool:
        return estimate <= self._threshold and self._threshold > 0

    def passes(self, estimate: float, true: float) -> bool:
        if true <= self._target:
            return True
        # Wait until the estimate has fallen by the factor that the true residual still lacks.
        self._threshold = estimate * (self._target / true)
        return False
