"""The paper's experiments with its settings, each with a stand-in that needs no download."""

from dataclasses import dataclass, replace

from ssa_explorer.matrices import PAPER_MATRICES, PAPER_SGMRES_MATRICES
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.run import Run
from ssa_explorer.studies.study import (
    GALLERY,
    PAPER_METHODS,
    PAPER_SOLVERS,
    SAME_STEPS,
    SGMRES,
    SWEEP,
    Study,
)


@dataclass(frozen=True)
class Preset:
    """A study opens on the Studies page, and a scene in Explore."""

    title: str
    look_for: str
    target: Study | Scene
    stand_in: Study | Scene | None = None
    stand_in_shows: str = ""


def _growth(k: int, look_for: str, stand_in_shows: str) -> Preset:
    run = Run("Norris/torso3", PAPER_METHODS, k=k, s=200, m=100)
    stand_in = replace(run, matrix="gallery/convdiff3d:16")
    return Preset(f"torso3, k = {k}", look_for, Scene(run), Scene(stand_in), stand_in_shows)


def _profile(title: str, k: int, m: int, b: str, look_for: str, stand_in_shows: str) -> Preset:
    study = Study(matrices=PAPER_MATRICES, k=(k,), m=m, b=b)
    return Preset(title, look_for, study, study.changed(matrices=GALLERY), stand_in_shows)


# Gallery bases decay more slowly than the paper's, so the sGMRES stand-ins have a smaller k.
_SOLVABLE = (
    "gallery/convdiff2d:40", "gallery/convdiff3d:22", "gallery/convdiff3d:32",
    "gallery/helmholtz:50", "gallery/helmholtz:80", "gallery/grcar:4000",
)  # fmt: skip


def _digits(title: str, kind: str, look_for: str, stand_in_shows: str) -> Preset:
    study = Study.of_kind(kind, matrices=PAPER_SGMRES_MATRICES)
    stand_in = study.changed(matrices=_SOLVABLE, k=(2,))
    return Preset(title, look_for, study, stand_in, stand_in_shows)


def _spectrum(matrix: str, at: int, look_for: str) -> Preset:
    run = Run(matrix, PAPER_SOLVERS, k=5, s=802, m=400)
    other, shows = _ILL_CONDITIONED[matrix]
    step = at if at < run.m else 0
    return Preset(
        f"{matrix.partition('/')[2]}, spectrum at m = {at}",
        look_for,
        Scene(run, step),
        Scene(replace(run, matrix=other, k=2), step),
        shows,
    )


_ILL_CONDITIONED = {
    "Norris/torso3": ("gallery/convdiff3d:32", "With k = 2, only pinv stalls here too."),
    "Norris/stomach": ("gallery/grcar:4000", "With k = 2, every sketched method stalls here too."),
    "FEMLAB/poisson3Db": (
        "gallery/convdiff2d:40",
        "With k = 2, truncated keeps up with GMRES, and pinv has far more tiny singular values.",
    ),
}

SECTIONS = {
    "Basis sizes on the paper's 80 matrices": (
        _profile(
            "k = 2, m = 100", 2, 100, "random",
            "The curves of pinv, omp, sp and greedy lie close together, above all others.",
            "On five gallery matrices, pinv, omp, sp and greedy lead truncated too.",
        ),
        _profile(
            "k = 5, m = 150", 5, 150, "random",
            "Selection leads truncated clearly, and pinv edges ahead of omp, sp and greedy.",
            "On five gallery matrices, pinv always reaches m, and truncated does not.",
        ),
        _profile(
            "k = 10, m = 200", 10, 200, "random",
            "The lead over truncated is wider than at k = 2, with pinv still just in front.",
            "On five gallery matrices, pinv always reaches m, and truncated does not.",
        ),
        _profile(
            "Start vector e₁", 5, 150, "e1",
            "Truncated catches up, as sparse vectors can be orthogonal by their pattern alone.",
            "On five gallery matrices the gap narrows, and truncated wins on Grcar.",
        ),
        _profile(
            "Start vector e₁ + 10⁻¹⁵·1", 5, 150, "e1-perturbed",
            "A change at rounding level gives selection back much of its lead.",
            "On five gallery matrices pinv is again the best on all, Grcar included.",
        ),
    ),
    "Growth of cond(V) on one matrix": (
        _growth(
            2,
            "Under pinv, omp, sp and greedy, cond grows slowly; pinv2 gives way near step 80.",
            "3-D convection–diffusion shows both.",
        ),
        _growth(
            5,
            "Now pinv2 joins the best four, while corr does worse than truncated.",
            "3-D convection–diffusion shows both.",
        ),
    ),
    "sGMRES on ten of the 80": (
        _digits(
            "Stop at cond 10¹⁵", SGMRES,
            "Selection stops about two digits closer to GMRES than truncated does.",
            "On six gallery matrices, with k = 2, truncated also loses about two digits more.",
        ),
        _digits(
            "As many steps as GMRES", SAME_STEPS,
            "Without the stop, truncated often keeps converging and pinv falls to last place.",
            "On six gallery matrices, with k = 2, pinv comes last too.",
        ),
    ),
    "Residuals and spectra past cond 10¹⁵": (
        _spectrum(
            "Norris/torso3", 200,
            "pinv has many more tiny singular values than omp, sp or greedy at a similar cond.",
        ),
        _spectrum(
            "Norris/stomach", 200,
            "The spectra resemble those of torso3, so they alone do not predict convergence.",
        ),
        _spectrum(
            "FEMLAB/poisson3Db", 200,
            "Truncated has the worst cond, yet most of its singular values stay near one.",
        ),
        _spectrum(
            "Norris/torso3", 400, "Every residual but pinv's still falls after cond passes 10¹⁵."
        ),
        _spectrum(
            "Norris/stomach", 400, "Every sketched method slows down soon after cond passes 10¹⁵."
        ),
        _spectrum(
            "FEMLAB/poisson3Db", 400,
            "Truncated converges best, while pinv piles up tiny singular values.",
        ),
    ),
    "Not in the paper": (
        Preset(
            "How much is luck?",
            "At k = 2 the seed alone moves the basis size of pinv by tens of vectors.",
            Study.of_kind(
                SWEEP, matrices=("gallery/graph:2000",), k=(1, 2, 3, 4), s=(200, 300, 600),
                sketch=("srht", "sparse-sign"),
            ),
        ),
        Preset(
            "lookahead ★ against the paper's best",
            "Does selecting for the condition number itself build longer bases than pinv?",
            Study(
                matrices=PAPER_MATRICES,
                methods=("truncated", "pinv", "greedy", "lookahead", "lookahead-auto"),
            ),
            Study(
                methods=("truncated", "pinv", "greedy", "lookahead", "lookahead-auto"), k=(2,)
            ),
            "Five gallery matrices, with k = 2.",
        ),
    ),
}  # fmt: skip
PRESETS = tuple(preset for section in SECTIONS.values() for preset in section)


def preset_of(study: Study) -> Preset | None:
    """The preset that has exactly this study as its target or its stand-in."""
    return next((one for one in PRESETS if study in (one.target, one.stand_in)), None)
