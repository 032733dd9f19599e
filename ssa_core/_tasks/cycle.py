"""One cycle of sGMRES: an Arnoldi process and the small least-squares problem that follows it."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg import qr, solve_triangular

from ssa_core._dense.growing_fit import GrowingFit
from ssa_core._kernels.vectors import EPS, Array, combine, norm
from ssa_core._process.process import Process
from ssa_core._stop import Stop

# A cycle that can restart ends here, while its small problem still has some digits.
RESTART_COND = 1e13


class Cycle:
    """Minimises ‖S(b − A V y)‖ as the basis grows.

    With SV = QR and A V = V H, that is ‖β R e₁ − R H y‖: the Hessenberg problem of GMRES, with
    R H in the place of H. For `full`, R is the identity.
    """

    def __init__(self, process: Process) -> None:
        self.process, self.F = process, process.F
        self.steps = 0
        self.stop = process.stop or self._sketch_lost()
        m, dtype = self.F.m, self.F.dtype
        self._columns: list[Array] = []  # of R H
        self._null = np.zeros(m + 1, dtype)  # the unit row with null @ G = 0
        self._null[0] = 1
        self.first_estimate = self.F.beta
        if self.F.qr and self.F.size:
            self.first_estimate *= self.F.qr.R[0, 0].real
        self.estimate = self.first_estimate
        self._estimates: list[float] = []
        self._last_step_is_useless = False

    @property
    def expected_residual(self) -> float:
        return self.estimate * self._bias(self.steps)

    def step(self) -> bool:
        """Take one step and update `estimate`. Returns False once the cycle has ended."""
        process, F = self.process, self.F
        took_step = not self.stop and process.step()
        self.stop = self.stop or self._sketch_lost() or process.stop
        if not took_step or self.stop is Stop.SKETCH_LOST_VECTOR:
            return False
        self.steps = F.steps
        self._fit_product()
        self._estimates.append(self.estimate)
        return True

    def _fit_product(self) -> None:
        j = self.steps
        self._columns.append(g := self.F.image(j - 1))
        # The Givens rotation of this step, without applying the earlier ones to the column.
        diagonal, below = (self._null[:j] @ g[:j]).item(), g[j].real.item()
        radius = math.hypot(abs(diagonal), below)
        if below == 0 and radius <= j * EPS * norm(g):
            self._last_step_is_useless = True  # A is singular on an invariant subspace
        else:
            self._null[:j] *= -below / radius
            self._null[j] = diagonal / radius
            self.estimate *= below / radius

    def coefficients(self) -> Array:
        """The y that minimises the sketched residual now."""
        T, t = self._triangular_system()
        return solve_triangular(T, t, check_finite=False) if len(t) else t

    @np.errstate(all="ignore")
    def correction(self) -> Array:
        """V y."""
        return combine(self.F.rows, self.coefficients())

    def residual(self) -> Array:
        """b − A V y, from the basis alone."""
        F = self.F
        z = self.first_estimate * self._null[0] * self._null[: F.size].conj()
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
                yield self._estimates[j - 1] * self._bias(j), Y[:j, j - 1]

    def all_coefficients(self) -> Array:
        """The upper triangular matrix whose column j − 1 is y after j steps."""
        T, t = self._triangular_system()
        Y = np.zeros((self.steps, self.steps), T.dtype)
        if size := len(t):
            targets = np.triu(np.broadcast_to(t[:, None], (size, self.steps)))
            Y[:size] = solve_triangular(T, targets, check_finite=False)
        return Y

    def _bias(self, j: int) -> float:
        """What the estimate lacks: j coefficients also fit j of the sketch's s rows."""
        s = self.F.s
        return 1.0 if s is None or s >= self.F.n else s / (s - j)

    def _triangular_system(self) -> tuple[Array, Array]:
        # No rank is cut: sGMRES keeps converging well after the basis is numerically singular.
        j = self.steps - self._last_step_is_useless
        augmented = np.zeros((j + 1, j + 1), self.F.dtype, order="F")
        for place, column in enumerate(self._columns[:j]):
            augmented[:, place] = column[: j + 1]
        augmented[0, j] = self.first_estimate
        (reduced,) = qr(augmented, overwrite_a=True, mode="r", check_finite=False)
        return reduced[:j, :j], reduced[:j, j]

    def _sketch_lost(self) -> Stop | None:
        return Stop.SKETCH_LOST_VECTOR if self.F.has_lost_sketch else None


class _RoundedCycle(Cycle):
    """Rounding spoils A V = V H, so this fits with the sketches of the products themselves."""

    def __init__(self, process: Process) -> None:
        super().__init__(process)
        self._fit = GrowingFit(self.F.image(-1)[None], self.F.m)

    def _fit_product(self) -> None:
        self._fit.add(self.F.image(self.steps - 1), may_skip=self.F.size == self.steps)
        (self.estimate,) = self._fit.residual_norms

    def _triangular_system(self) -> tuple[Array, Array]:
        return self._fit.qr.R, self._fit.t[:, 0]


def cycle_of(process: Process) -> Cycle:
    return (_RoundedCycle if process.F.is_rounded and process.F.s else Cycle)(process)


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
