"""What a run's basis can be for, and the words that go with each use."""

import cmath
import re
from dataclasses import dataclass

from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import fields

SOLVE, FUNM, EIGS = "solve", "funm", "eigs"
AUTO = "auto"


@dataclass(frozen=True)
class Task:
    label: str
    quantity: str  # what `Trace.residual` holds
    title: str  # of that curve's chart, where {f} is the function
    subtitle: str
    reference: str = "full Arnoldi"


TASKS = {
    SOLVE: Task("Ax = b", "residual", "sGMRES residual ‖b − Ax_m‖ / ‖b‖", "true", "GMRES"),
    FUNM: Task("f(A)b", "error", "Relative error of {f}(tA)b", "against converged full Arnoldi"),
    EIGS: Task(
        "Eigenvalues", "Ritz residual", "Ritz residual", "true ‖Ax − θx‖ / ‖θx‖, worst wanted pair"
    ),
}
# With the t that "auto" means. Links rely on these. With t = 1, exp would be done in 20 steps.
FUNCTIONS = {"exp": "-100", "phi1": "-100", "invsqrt": "1", "sqrt": "1", "log": "1"}
WANTED = {
    "LM": "largest |λ|",
    "SM": "smallest |λ|",
    "LR": "rightmost",
    "SR": "leftmost",
    "LI": "largest Im",
    "SI": "smallest Im",
}


def parse_wanted(text: str) -> str:
    return fields.choice([name.lower() for name in WANTED])(text).upper()


def parse_time(text: str) -> str:
    """The one way in which links write this t."""
    if text.lower() in (AUTO, ""):
        return AUTO
    tight = re.sub(r" *([-+]) *", r"\1", text.replace("−", "-"))
    try:
        t = complex(re.sub("i$", "j", tight.replace(" ", "+")))  # a link turns + into a space
    except ValueError:
        t = 0
    if not (t and cmath.isfinite(t)):
        raise ExplorerError("It must be auto, or a number other than 0, such as -30 or -10j.")
    real, imaginary = fields.write(t.real), fields.write(t.imag)
    if not t.imag:
        return real
    if not t.real:
        return f"{imaginary}j"
    return f"{real}+{imaginary}j" if t.imag > 0 else f"{real}{imaginary}j"


def time_of(text: str) -> complex:
    return complex(text) if text.endswith("j") else float(text)
