"""The description of a run. It is the link, the command line and the cache key at once."""

import hashlib
import json
import math
from dataclasses import dataclass, replace
from typing import Any

from ssa_core import METHODS as CORE_METHODS
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import MatrixFacts

AUTO_SUFFIX = "-auto"
METHODS = {name: method.description for name, method in CORE_METHODS.items()} | {
    name + AUTO_SUFFIX: f"{name} with k chosen at each step, to keep cond(V) within the bound."
    for name, method in CORE_METHODS.items()
    if method.supports_auto
}
START_VECTORS = {
    "random": "random",
    "e1": "e₁",
    "e1-perturbed": "e₁ + 10⁻¹⁵·1",
    "ones": "ones",
    "own": "the matrix's own b",
}
PRECONDITIONERS = {"none": "none", "jacobi": "Jacobi", "ilu": "ILU"}


@dataclass(frozen=True)
class Run:
    """Links rely on these defaults, so they never change. `fields.py` checks each value alone."""

    matrix: str = "gallery/helmholtz:50"
    methods: tuple[str, ...] = ("full", "truncated", "pinv", "greedy", "lookahead")
    sketch: str = "srht"
    k: int = 5
    s: int = 0  # zero follows m
    m: int = 180
    seed: int = 0
    b: str = "random"  # a key of START_VECTORS, or an uploaded vector's name
    bound: float = 1e12  # defines the basis size, and is the budget of automatic k
    max_cond: float = math.inf
    rtol: float = 0.0
    precond: str = "none"
    restart: int = 0  # zero never restarts
    recurrence: bool = False

    def __post_init__(self) -> None:
        if not self.methods:
            raise ExplorerError("Choose at least one method.")
        if not self.s:
            object.__setattr__(self, "s", 2 * self.cycle_length)

    @property
    def cycle_length(self) -> int:
        return min(self.m, self.restart or self.m)

    @property
    def s_follows_m(self) -> bool:
        return self.s == 2 * self.cycle_length

    def with_steps(self, m: int) -> "Run":
        return replace(self, m=m, s=0 if self.s_follows_m else self.s)

    def check_sketch_size(self, n: int) -> None:
        """A sketch with N rows or more is the identity, which suits any m."""
        if self.s <= self.cycle_length and self.s < n and self.methods != ("full",):
            steps = "m" if self.cycle_length == self.m else "restart"
            raise ExplorerError(
                f"The sketch size s = {self.s} must be larger than {steps} = {self.cycle_length}. "
                f"Raise s ({2 * self.cycle_length} is usual) or lower {steps}."
            )

    def arguments(self, method: str) -> dict[str, Any]:
        """The keywords of `ssa_core.trace` that matter to this method, and no others."""
        arguments: dict[str, Any] = {"method": method.removesuffix(AUTO_SUFFIX)}
        if method != "full":
            automatic = method.endswith(AUTO_SUFFIX)
            arguments |= {"k": "auto", "budget": float(self.bound)} if automatic else {"k": self.k}
            arguments |= {"sketch": self.sketch, "s": self.s, "seed": self.seed}
            if self.max_cond < math.inf:
                arguments["max_cond"] = float(self.max_cond)
            if self.recurrence and method != "truncated":
                arguments["recurrence"] = True
        if self.rtol:
            arguments["rtol"] = float(self.rtol)
        if self.restart:
            arguments["restart"] = self.restart
        return arguments

    def result_key(self, method: str, facts: MatrixFacts) -> str:
        """Equal for two runs exactly when this method computes the same thing in both."""
        b = {"random": f"random:{self.seed}", "own": f"own:{facts.b_digest}"}.get(self.b, self.b)
        inputs = [facts.digest, b, self.m, self.precond, self.arguments(method)]
        return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:40]
