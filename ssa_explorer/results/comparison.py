"""A scene's runs at one moment."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ssa_core import Trace
from ssa_explorer.results.view import View
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.methods import REFERENCE
from ssa_explorer.runs.run import Run


@dataclass(frozen=True)
class Comparison:
    scene: Scene
    main: View
    others: Sequence[View] = ()
    reference: View | None = None  # GMRES, if it is not among the methods
    is_cancelled: bool = False

    @classmethod
    def of(cls, scene: Scene, look: Callable[[list[Run]], list[View]]) -> "Comparison":
        runs = [scene.run, *scene.beside]
        if scene.gmres and REFERENCE not in scene.run.methods:
            main, *others, reference = look([*runs, replace(scene.run, methods=(REFERENCE,))])
            if not main.refusal:
                return cls(scene, main, others, reference)
        main, *others = look(runs)
        return cls(scene, main, others)

    @property
    def all(self) -> list[View]:
        return [self.main, *filter(None, [self.reference]), *self.others]

    @property
    def bases(self) -> dict[str, Trace]:
        """The finished results whose basis is drawn, by key."""
        return {
            view.keys[method]: trace
            for view in (self.main, *self.others)
            for method, trace in view.traces.items()
            if trace.steps
        }

    @property
    def is_active(self) -> bool:
        return not self.is_cancelled and any(view.is_active for view in self.all)

    @property
    def has_nothing(self) -> bool:
        """Whether the main run has ended, or was refused, before its first step."""
        main = self.main
        return not (main.is_active or main.traces or any(one.steps for one in main.statuses))
