"""The description of a run, and the one table of its settings.

Each field is a row that drives the link, the flag, the control, the key and the sweep. A new row
of `Options` reaches runs and studies, and changes no link or key while it has its default.
"""

import dataclasses
import hashlib
import json
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from ssa_core import SKETCHES
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import MatrixFacts, check_name
from ssa_explorer.runs import methods as known
from ssa_explorer.runs import tasks
from ssa_explorer.runs.fields import LARGEST_COUNT, choice, listed, number, switch, whole_number
from ssa_explorer.runs.inputs import PRECONDITIONERS, START_VECTORS
from ssa_explorer.runs.methods import AUTO_SUFFIX, RunMethod
from ssa_explorer.runs.precision import DOUBLE, PRECISIONS, PrecisionLimits

TASK, SOLVER, MORE = "Task", "Preconditioner and restarts", "More options"
# The exact curves cost m³, and a result holds m² numbers. The paper needs 1,600.
MAX_STEPS = 2000


@dataclass(frozen=True)
class Setting:
    parse: Callable[[str], Any]
    label: str
    help: str
    # "count" is a number with steppers, and "optional" one that may be left empty, for 0.
    control: Literal["text", "count", "optional", "menu", "buttons", "toggle", "custom"] = "text"
    choices: Mapping[str, str] = dataclasses.field(default_factory=dict)  # labels, by value
    section: str = ""  # the fold of the sidebar that holds it; "" is the open part
    flag_help: str = ""
    # For which methods it is a keyword of `ssa_core.trace`, and so a part of the key.
    affects: Callable[[RunMethod], bool] = lambda method: False
    applies: Callable[[Any], bool] = lambda run: True  # if not, it has no control and its default
    in_every_link: bool = False  # version 1 wrote its settings even at their defaults
    in_every_study: bool = True  # otherwise only the kinds that name it have it
    swept: int = 0  # a sweep takes a list of it; 1 varies fastest


def setting(default: Any, *row: Any, **more: Any) -> Any:
    return dataclasses.field(default=default, metadata={"setting": Setting(*row, **more)})


def _v1(default: Any, *row: Any, **more: Any) -> Any:
    return setting(default, *row, in_every_link=True, **more)


def _method(text: str) -> str:
    return choice(known.BUILT_IN if text in known.BUILT_IN else known.available())(text)


def _start_vector(text: str) -> str:
    return text if re.fullmatch(r"upload/[0-9a-f]{16,64}", text) else choice(START_VECTORS)(text)


def _every(method: RunMethod) -> bool:
    return True


def _sketched(method: RunMethod) -> bool:
    return method.uses_sketch


def _for(task: str) -> Callable[[Any], bool]:
    return lambda run: run.task == task


def _of_task(task: str, default: Any, *row: Any, **more: Any) -> Any:
    return setting(default, *row, section=TASK, applies=_for(task), in_every_study=False, **more)


@dataclass(frozen=True, kw_only=True)
class Options:
    """What a study passes on to its runs as it is. The core gets those that leave their default."""

    b: str = _v1(
        "random", _start_vector, "Start vector",
        "The start vector, which is also the right-hand side of Ax = b.",
        "menu", {name: recipe.label for name, recipe in START_VECTORS.items()},
        flag_help="Or a file.",
    )  # fmt: skip
    bound: float = _v1(
        1e12, number(lambda x: 100 <= x <= 1e16, "a number from 100 to 1e16"), "Bound on cond(V)",
        "The basis size counts vectors up to this cond(V). It is also the budget of automatic k. "
        "In single precision, a bound past 1e7 becomes 2e5.",
        section=MORE,
    )  # fmt: skip
    max_cond: float = _v1(
        math.inf, number(lambda x: x >= 1, "a number of at least 1, or inf"), "Stop at cond(SV)",
        "Stop a method once its estimate cond(SV) passes this. With inf it never stops.",
        section=MORE, affects=_sketched, in_every_study=False,
    )  # fmt: skip
    rtol: float = _v1(
        0.0, number(lambda x: 0 <= x < 1, "a number from 0 to below 1"), "Stop at residual",
        "Stop a method once its true relative residual, or the error of f(A)b, is this small. "
        "With 0 it never stops.",
        section=MORE, affects=_every, in_every_study=False,
    )  # fmt: skip
    precond: str = _v1(
        "none", choice(PRECONDITIONERS), "Preconditioner",
        "A preconditioner on the right, so the residuals shown are still those of Ax = b.",
        "buttons", {name: recipe.label for name, recipe in PRECONDITIONERS.items()}, SOLVER,
        applies=_for(tasks.SOLVE),
    )  # fmt: skip
    restart: int = _v1(
        0, whole_number(0), "Restart after",
        "Restart after this many steps, or sooner if cond(SV) passes 1e13 (6e5 in single "
        "precision). With 0 it never does.",
        "optional", section=SOLVER, affects=_every, applies=_for(tasks.SOLVE), in_every_study=False,
    )  # fmt: skip
    recurrence: bool = _v1(
        False, switch, "Sketch by recurrence",
        "Update Sw by the recurrence of the paper's listing. It is cheaper, but the sketch drifts.",
        "toggle", section=MORE, affects=lambda method: method.selects,
    )  # fmt: skip
    precision: str = setting(
        "double", choice(PRECISIONS), "Precision of the basis",
        "Single halves the memory of V, and keeps about 7 digits of 16. Arithmetic stays double.",
        "buttons", {name: name for name in PRECISIONS}, MORE, in_every_study=False,
    )  # fmt: skip
    task: str = setting(
        tasks.SOLVE, choice(tasks.TASKS), "The basis is for",
        "A linear system, a function of the matrix times b, or eigenvalues. The basis is the same.",
        "buttons", {name: task.label for name, task in tasks.TASKS.items()}, TASK,
        affects=_every, in_every_study=False,
    )  # fmt: skip
    f: str = _of_task(
        tasks.FUNM, "exp", choice(tasks.FUNCTIONS), "Function f",
        "The f of f(tA)b. phi1(z) is (exp(z) − 1) / z, and invsqrt(z) is 1 / √z.",
        "menu", {name: name for name in tasks.FUNCTIONS},
    )  # fmt: skip
    t: str = _of_task(
        tasks.FUNM, tasks.AUTO, tasks.parse_time, "t",
        "The t of f(tA)b, real or complex. auto is -100 for exp and phi1, and otherwise 1.",
        flag_help="Join a value such as -10j or -1e3 to the flag: --t=-10j.",
    )  # fmt: skip
    nev: int = _of_task(
        tasks.EIGS,
        1,
        whole_number(1, 100),
        "How many",
        "The number of eigenvalues wanted.",
        "count",
    )
    which: str = _of_task(
        tasks.EIGS, "LM", tasks.parse_wanted, "Which",
        "The end of the spectrum that is wanted. For a real matrix, Im counts without its sign.",
        "menu", tasks.WANTED,
    )  # fmt: skip


@dataclass(frozen=True)
class Run(Options):
    """Links rely on these defaults, so they never change."""

    matrix: str = _v1(
        "gallery/helmholtz:50", check_name, "Matrix",
        "A gallery matrix, or Group/name from the SuiteSparse collection.",
        "custom", in_every_study=False,
    )  # fmt: skip
    methods: tuple[str, ...] = _v1(
        ("full", "truncated", "pinv", "greedy", "lookahead"), listed(_method), "Methods",
        "The ways of building the basis to compare.",
        "custom", flag_help=f"With commas, from {', '.join(known.BUILT_IN)}, and your --rules.",
    )  # fmt: skip
    sketch: str = _v1(
        "srht", choice(SKETCHES), "Sketch", "The random matrix S that shortens the vectors.",
        "menu", {name: name for name in SKETCHES}, affects=_sketched, swept=3,
    )  # fmt: skip
    k: int = _v1(
        5, whole_number(1), "k (projections)",
        "How many earlier vectors each step projects against.",
        "count", flag_help='With "auto", lookahead chooses it at each step.',
        affects=lambda method: method.uses_k and not method.is_automatic, swept=1,
    )  # fmt: skip
    s: int = _v1(
        0, whole_number(1, 2 * LARGEST_COUNT), "s (sketch rows)",
        "The rows of the sketch. It must exceed m, and is 2m unless set.",
        "optional", affects=_sketched, swept=2,
    )  # fmt: skip
    m: int = _v1(
        180, whole_number(1, named=MAX_STEPS), "m (steps)",
        "The number of steps, each with one product by A.", "count",
    )  # fmt: skip
    seed: int = _v1(
        0, whole_number(0), "Seed", "Fixes the sketch and the random start vector.",
        "count", affects=_sketched, swept=4,
    )  # fmt: skip

    def __post_init__(self) -> None:
        if not self.methods:
            raise ExplorerError("Choose at least one method.")
        for name, row in SETTINGS.items():
            if not row.applies(self):
                object.__setattr__(self, name, DEFAULTS[name])
        if not self.s:
            object.__setattr__(self, "s", 2 * self.cycle_length)
        if self.bound > self.limits.noise:
            object.__setattr__(self, "bound", self.limits.bound)

    @property
    def task_settings(self) -> dict[str, Any]:
        """Those that only its task has, with an automatic t as its value."""
        t = tasks.FUNCTIONS[self.f] if self.t == tasks.AUTO else self.t
        own: dict[str, dict[str, Any]] = {
            tasks.FUNM: {"f": self.f, "t": t},
            tasks.EIGS: {"nev": self.nev, "which": self.which},
        }
        return own.get(self.task, {})

    @property
    def limits(self) -> PrecisionLimits:
        return PRECISIONS[self.precision]

    @property
    def residual_limits(self) -> PrecisionLimits:
        """A restart begins from a residual in double precision, whatever the basis is stored in."""
        return DOUBLE if self.restart else self.limits

    @property
    def cycle_length(self) -> int:
        return min(self.m, self.restart or self.m)

    @property
    def s_follows_m(self) -> bool:
        return self.s == 2 * self.cycle_length

    @property
    def uses_sketch(self) -> bool:
        return any(known.get(method).uses_sketch for method in self.methods)

    def changed(self, **changes: Any) -> "Run":
        """A usual bound follows the precision."""
        if self.bound == self.limits.bound:
            changes.setdefault("bound", PRECISIONS[changes.get("precision", self.precision)].bound)
        return replace(self, **changes)

    def with_steps(self, m: int) -> "Run":
        return replace(self, m=m, s=0 if self.s_follows_m else self.s)

    def check_sketch_size(self, n: int) -> None:
        """A sketch with N rows or more is the identity, which suits any m."""
        if self.s <= self.cycle_length and self.s < n and self.uses_sketch:
            steps = "m" if self.cycle_length == self.m else "restart"
            raise ExplorerError(
                f"The sketch size s = {self.s} must be larger than {steps} = {self.cycle_length}. "
                f"Raise s ({2 * self.cycle_length} is usual) or lower {steps}."
            )

    def arguments(self, method: str | RunMethod) -> dict[str, Any]:
        """The keywords of `ssa_core.trace` that matter to this method, and no others."""
        method = known.get(method)
        arguments: dict[str, Any] = {"method": method.name.removesuffix(AUTO_SUFFIX)}
        if method.is_automatic:
            arguments |= {"k": "auto", "budget": float(self.bound)}
        for name, row in SETTINGS.items():
            value, default = getattr(self, name), DEFAULTS[name]
            is_said = name not in OPTIONS or value != default
            if is_said and row.affects(method):
                arguments[name] = float(value) if isinstance(default, float) else value
        for name, value in self.task_settings.items():
            arguments[name] = tasks.time_of(value) if name == "t" else value
        if self.limits is not DOUBLE:
            arguments["basis_dtype"] = self.limits.dtype
        return arguments

    def result_key(self, method: str | RunMethod, facts: MatrixFacts) -> str:
        """Equal for two runs exactly when this method computes the same thing in both."""
        method = known.get(method)
        b = {"random": f"random:{self.seed}", "own": f"own:{facts.b_digest}"}.get(self.b, self.b)
        inputs = [facts.digest, b, self.m, self.precond, self.arguments(method)]
        inputs += [method.revision] if method.revision else []
        text = json.dumps(inputs, sort_keys=True, default=str)  # t may be complex
        return hashlib.sha256(text.encode()).hexdigest()[:40]


OPTIONS = tuple(field.name for field in dataclasses.fields(Options))
_ROWS = sorted(dataclasses.fields(Run), key=lambda field: field.name in OPTIONS)
SETTINGS: dict[str, Setting] = {field.name: field.metadata["setting"] for field in _ROWS}
DEFAULTS: dict[str, Any] = {field.name: field.default for field in _ROWS}
SWEPT = tuple(sorted((n for n in SETTINGS if SETTINGS[n].swept), key=lambda n: SETTINGS[n].swept))
