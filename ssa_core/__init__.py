"""The sketch-and-select Arnoldi process and sketched GMRES, in NumPy and SciPy.

After S. Güttel and I. Simunec, SIAM J. Sci. Comput. 46(4), 2024. The names below are the
public interface; the modules behind them are private.
"""

from ssa_core import bounds
from ssa_core._arnoldi import ArnoldiProcess, Basis, arnoldi
from ssa_core._conditioning import basis_size, condition_numbers, singular_values
from ssa_core._methods import METHODS
from ssa_core._select import select
from ssa_core._sgmres import SgmresResult, sgmres
from ssa_core._sketches import SKETCHES, Sketch, make_sketch, random_vector
from ssa_core._solve import SolveResult, solve
from ssa_core._stop import Stop
from ssa_core._trace import Progress, Trace, trace

__all__ = [
    "METHODS",
    "SKETCHES",
    "ArnoldiProcess",
    "Basis",
    "Progress",
    "SgmresResult",
    "Sketch",
    "SolveResult",
    "Stop",
    "Trace",
    "arnoldi",
    "basis_size",
    "bounds",
    "condition_numbers",
    "make_sketch",
    "random_vector",
    "select",
    "sgmres",
    "singular_values",
    "solve",
    "trace",
]
