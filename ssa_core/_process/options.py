"""How a basis is to be built, checked once for every function that builds one."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from ssa_core import _arguments
from ssa_core._process.methods import Method, MethodName, method_for
from ssa_core._process.projectors import GramSchmidt, Projector, Selecting
from ssa_core._process.work import Work
from ssa_core._sketches import SKETCHES

K = int | Literal["auto"]

DEFAULT_BUDGET = 1e12


@dataclass(frozen=True)
class Options:
    """The keywords of `arnoldi`. A k of None stands for "auto"."""

    method: Method
    k: int | None
    sketch: Any
    s: int | None
    seed: int
    max_cond: float
    recurrence: bool

    @classmethod
    def checked(
        cls,
        method: MethodName | None,
        k: K,
        sketch: Any,
        s: int | None = None,
        seed: int = 0,
        max_cond: float = math.inf,
        recurrence: bool = False,
    ) -> "Options":
        is_automatic = isinstance(k, str) and k == "auto"
        found = method_for(("lookahead" if is_automatic else "pinv") if method is None else method)
        if is_automatic and found.uses_k and not found.supports_auto:
            name = getattr(method, "__name__", method)
            raise ValueError(
                f'k="auto" needs method="lookahead"; give {name} a whole number for k.'
            )
        if isinstance(sketch, str):
            _arguments.one_of(sketch, "sketch", SKETCHES)
        count = None if is_automatic else _arguments.count(k, "k")
        max_cond = _arguments.at_least(max_cond, "max_cond", 1)
        return cls(found, count, sketch, s, seed, max_cond, recurrence)

    def projector(self, work: Work, m: int) -> Projector:
        if rule := self.method.rule:
            budget = self.max_cond if self.max_cond < math.inf else DEFAULT_BUDGET
            return Selecting(work, rule, self.k, budget, self.recurrence, m)
        if self.method.uses_k:
            return GramSchmidt(work, self.k, passes=1)
        return GramSchmidt(work, None, passes=2)
