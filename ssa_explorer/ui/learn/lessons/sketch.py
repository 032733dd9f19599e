"""What a sketch does to the lengths of the vectors in a subspace."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import ssa_core as ssa
from ssa_explorer import numerals
from ssa_explorer.charts import style
from ssa_explorer.ui.learn import controls, examples, layout, plots
from ssa_explorer.ui.learn.examples import OVERSAMPLINGS, ROWS, Array, example, short_query
from ssa_explorer.ui.learn.lesson import Lesson, Trial

_DRAWS = 5
_SAMPLES = 2000
_LOST = 1e-8  # a direction that shrinks by more than this is gone
_SUBSPACES = {"krylov": "Krylov space", "axes": "Coordinate axes"}
_RATIO = "‖Sx‖ / ‖x‖"

_TEXT = r"""
Full Arnoldi spends most of a long run on inner products and updates of vectors with $N$ entries.
A **sketch** is a random $s \times N$ matrix $S$, with $s \ll N$, that makes a short copy $Sx$
of such a vector.

$S$ must send most directions to zero. But fix a subspace of dimension $d < s$ first, say a
Krylov space, and then draw $S$. Very likely *every* $x$ in it keeps roughly its length:

$$
\ell\,\|x\| \le \|Sx\| \le u\,\|x\|.
$$

For a Gaussian sketch, and for others that mix well,

$$
\ell \approx 1 - \sqrt{d/s}, \quad u \approx 1 + \sqrt{d/s}.
$$

$N$ does not appear: a million entries need no larger $s$ than a thousand. All that follows
depends on one number, the **distortion** $\kappa = u/\ell$. At $s = 2d$ it is typically 4 to 6.

The paper's $\varepsilon$-embedding has $\ell^2 = 1 - \varepsilon$ and $u^2 = 1 + \varepsilon$.
"""
_TO_TRY = (
    "Raise s / d from 2 to 8: four times the rows halve the grey band. Then go back to 2 and "
    "give countsketch the coordinate axes: two land in the same row and cancel, so ℓ is zero."
)


@dataclass(frozen=True)
class Distortions:
    """What a few sketches of each size do to a subspace. The first two axes are size and draw.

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
    Q: Array
    if sparse:
        Q = np.eye(ROWS, dimension)
    else:
        Q = examples.cut_basis(example("convdiff2d", "full", k=1, m=dimension - 1), "full").V
    directions = ssa.random_vector(dimension * _SAMPLES).reshape(dimension, _SAMPLES)
    directions /= np.linalg.norm(directions, axis=0)
    sizes = [round(factor * dimension) for factor in OVERSAMPLINGS]
    least, greatest = np.empty((len(sizes), _DRAWS)), np.empty((len(sizes), _DRAWS))
    samples = np.empty((len(sizes), _SAMPLES))
    for i, s in enumerate(sizes):
        sketches = [ssa.make_sketch(kind, ROWS, s, seed) for seed in range(_DRAWS)]
        for draw, S in enumerate(sketches):
            least[i, draw], greatest[i, draw] = ssa.bounds.distortion(S, Q)
        samples[i] = np.linalg.norm((sketches[0] @ Q) @ directions, axis=0)
    return Distortions(dimension, sizes, least, greatest, samples)


_cached_distortions = examples.cached(distortions)


def _lengths_chart(measured: Distortions, index: int) -> go.Figure:
    """A histogram of the ratio for one sketch, between its extremes."""
    least, greatest = measured.least[index, 0], measured.greatest[index, 0]
    right_end = max(2.1, measured.greatest[:, 0].max() + 0.1)
    counts, edges = np.histogram(measured.samples[index], np.arange(0, right_end, 0.025))
    bars = go.Bar(
        x=(edges[1:] + edges[:-1]) / 2,
        y=counts,
        name="random x",
        marker_color=style.GUIDE,
        hovertemplate="%{y} vectors near %{x:.2f}",
    )
    upright = [0, 1.05 * counts.max()]
    traces = [
        bars,
        plots.curve([least, least], upright, "least, ℓ", plots.solid(plots.PURPLE, 3)),
        plots.curve([greatest, greatest], upright, "greatest, u", plots.solid(plots.TEAL, 3)),
    ]
    x = plots.axis(_RATIO, range=[-0.03, right_end])
    return plots.figure(traces, x, plots.axis("vectors"), bargap=0)


def _extremes_chart(measured: Distortions, index: int) -> go.Figure:
    sizes = measured.sizes
    smooth = np.geomspace(sizes[0], sizes[-1], 50)
    spread = np.sqrt(measured.dimension / smooth)
    each = np.repeat(sizes, _DRAWS)
    traces = [
        plots.band(smooth, 1 - spread, 1 + spread, "estimate 1 ± √(d/s)"),
        plots.points(each, measured.least.ravel(), "ℓ", plots.PURPLE, "triangle-up-open"),
        plots.points(each, measured.greatest.ravel(), "u", plots.TEAL, "triangle-down-open"),
    ]
    x = plots.axis("sketch size s", type="log", tickvals=sizes)
    figure = plots.figure(traces, x, plots.axis(_RATIO, rangemode="tozero"))
    return figure.add_vline(sizes[index], line=plots.guide())


def _summary(measured: Distortions, index: int) -> str:
    least, greatest = measured.least[index, 0], measured.greatest[index, 0]
    if least > _LOST:
        verdict = rf"and the distortion is $\kappa = {numerals.formula(greatest / least)}$"
    else:
        verdict = "so this sketch has lost a direction altogether"
    return (
        f"From {ROWS:,} entries to **{measured.sizes[index]}**: lengths change by a factor "
        rf"between $\ell = {least:.2f}$ and $u = {greatest:.2f}$, {verdict}."
    )


def show() -> list[Trial]:
    with layout.beside(_TEXT, _TO_TRY):
        with controls.row():
            index = OVERSAMPLINGS.index(controls.oversampling())
            dimension = controls.slide("d", "Dimension, d", (10, 20, 30, 40), 20)
            kind = controls.sketch()
            subspace = controls.pick(
                name="subspace",
                label="Subspace",
                options=list(_SUBSPACES),
                default="krylov",
                format_func=_SUBSPACES.get,
                width=controls.WIDTH,
            )
        measured = _cached_distortions(kind, dimension, sparse=subspace == "axes")
        st.markdown(_summary(measured, index))
        layout.charts(
            (
                _lengths_chart(measured, index),
                "One sketch: random vectors of the subspace, between the two extremes.",
            ),
            (
                _extremes_chart(measured, index),
                f"The exact extremes for {_DRAWS} sketches of each size.",
            ),
        )
    run = example("helmholtz", "pinv", k=5, m=40, sketch=kind)
    return [
        Trial(
            "Three sizes of sketch",
            "The same problem is solved through sketches of 45, 82 and 400 rows, in place of "
            "1,024. How close does each residual come to that of GMRES?",
            short_query(run) | {"compare": "s:45,400"},
        )
    ]


LESSON = Lesson(tab="Sketches", title="What a sketch preserves", show=show)
