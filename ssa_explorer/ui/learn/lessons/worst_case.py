"""The vector that attains the theorem's bound, and a basis made of such vectors."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import ssa_core as ssa
from ssa_explorer import numerals
from ssa_explorer.charts import style
from ssa_explorer.ui.learn import controls, examples, layout, plots
from ssa_explorer.ui.learn.examples import Array, example, short_query
from ssa_explorer.ui.learn.growth import Growth, growth_of
from ssa_explorer.ui.learn.lesson import Lesson, Trial

_PAPER_RATIO = 0.5
_RATIOS = [twentieths / 20 for twentieths in range(1, 20)]
_MOST_VECTORS = 40
_SMALLEST_SIGMA = 1e-12
_CLOUD_BASIS, _CLOUD_POINTS = 4, 300

_TEXT = r"""
The theorem cannot be improved. Let $p$ be the left singular vector of $\sigma_{\min}$, the
direction in which $V$ is weakest, and $q$ a unit vector orthogonal to $V$. For $0 \le r < 1$,

$$
v = \sqrt{1 - r^2}\,q - r\,p
$$

has the overlap $\alpha = r\,\sigma_{\min}$ and attains the bound.

Now add such a vector at every step. The hypothesis always holds, and the overlaps even tend to
zero. Yet $\sigma_{\min}$ decays geometrically. For $r = 1/2$ the paper shows that, once
$\sigma_{\min}^2 \le 1/2$,

$$
\sigma_{\min}(V_{j+1})^2 \le \tfrac{7}{8}\,\sigma_{\min}(V_j)^2.
$$

★ In fact the factor is at most $1 - r^2$ from the start, and tends to it.

So small overlaps are no guarantee. What a good rule can do is put the decay off.
"""
_TO_TRY = (
    "Raise r. The worst vector slides along the theorem's curve, no random one falls below it, "
    "and the decay steepens."
)


@dataclass(frozen=True)
class WorstCase:
    """The basis in which every vector is the worst with ‖V* v‖ = ratio · σ_min(V).

    envelope: the paper's (7/8)^((j − j₀)/2) σ_min(V_j₀) beside `growth.sigma`. It is NaN before
        j₀, and throughout unless the ratio is the paper's.
    """

    growth: Growth
    envelope: Array


def worst_case(ratio: float) -> WorstCase:
    V = ssa.bounds.worst_basis(_MOST_VECTORS, ratio)
    size = ssa.basis_size(ssa.condition_numbers(V), 1 / _SMALLEST_SIGMA)
    growth = growth_of(V[:size, :size])
    envelope = np.full(size - 1, np.nan)
    if ratio == _PAPER_RATIO:
        # The slack lets in σ_min(V_2), which is exactly 1/√2.
        first = int(np.argmax(growth.sigma**2 <= 0.5 + 1e-14))
        steps_since = np.arange(size - 1 - first)
        envelope[first:] = growth.sigma[first] * (7 / 8) ** (steps_since / 2)
    return WorstCase(growth, envelope)


@dataclass(frozen=True)
class Sharpness:
    """σ_min([V, v]) for one small V, against ‖V* v‖ / σ_min(V).

    Each entry of `ratios` has its `bound`, and one random v with that ratio in `random`.
    `worst` is measured for the worst vector at the ratio that was asked for.
    """

    ratios: Array
    bound: Array
    random: Array
    worst: float


def sharpness(ratio: float) -> Sharpness:
    V = ssa.bounds.worst_basis(_CLOUD_BASIS + 1)[:, :-1]  # its last row is zero
    ratios = np.linspace(0, 0.999, _CLOUD_POINTS)
    # Draw each V* v with the norm that is wanted, and find a unit vector v that has it.
    products = ssa.random_vector(_CLOUD_POINTS * _CLOUD_BASIS).reshape(_CLOUD_POINTS, -1)
    products *= (ratios * _sigma_min(V) / np.linalg.norm(products, axis=1))[:, None]
    inside = np.linalg.solve(V[:-1].T, products.T).T
    outside = np.sqrt(1 - np.vecdot(inside, inside))
    vectors = np.column_stack([inside, outside])
    return Sharpness(
        ratios=ratios,
        bound=np.array([ssa.bounds.sigma_min_bound(V, v) for v in vectors]),
        random=np.array([_sigma_min(np.column_stack([V, v])) for v in vectors]),
        worst=_sigma_min(np.column_stack([V, ssa.bounds.worst_vector(V, ratio)])),
    )


def _sigma_min(matrix: Array) -> float:
    return float(np.linalg.svd(matrix, compute_uv=False)[-1])


_cached_worst_case = examples.cached(worst_case)
_cached_sharpness = examples.cached(sharpness)


def _sharpness_chart(cloud: Sharpness, ratio: float) -> go.Figure:
    traces = [
        plots.points(cloud.ratios, cloud.random, "random v", style.GUIDE, size=4),
        plots.curve(cloud.ratios, cloud.bound, "theorem", plots.solid(plots.TEAL)),
        plots.points([ratio], [cloud.worst], "worst v", plots.PURPLE, size=14),
    ]
    x = plots.axis(f"r = α / {plots.SIGMA_MIN}(V)", range=[0, 1.02])
    y = plots.axis(f"{plots.SIGMA_MIN}([V, v])", rangemode="tozero")
    return plots.figure(traces, x, y)


def _decay_chart(worst: WorstCase) -> go.Figure:
    j = plots.counted(worst.growth.sigma, first=2)
    traces = [
        plots.curve(j, worst.growth.sigma_bound, "theorem", plots.solid(plots.TEAL)),
        plots.points(j, worst.growth.sigma, "worst v", plots.PURPLE, size=6),
    ]
    if np.isfinite(worst.envelope).any():
        traces.append(plots.curve(j, worst.envelope, "paper's rate", plots.guide()))
    return plots.log_figure(traces, plots.VECTORS, f"{plots.SIGMA_MIN}(V<sub>j</sub>)")


def _summary(growth: Growth, ratio: float) -> str:
    sigma, before = growth.sigma[-1], growth.sigma_before[-1]
    return (
        rf"With {len(growth.sigma) + 1} vectors, $\sigma_{{\min}} = "
        rf"{numerals.formula(sigma)}$. The last step multiplied $\sigma_{{\min}}^2$ by "
        f"${(sigma / before) ** 2:.4f}$, and $1 - r^2 = {1 - ratio**2:.4f}$."
    )


def show() -> list[Trial]:
    with layout.beside(_TEXT, _TO_TRY):
        ratio = controls.slide("r", "Overlap, r", _RATIOS, _PAPER_RATIO, width=350)
        worst = _cached_worst_case(ratio)
        st.markdown(_summary(worst.growth, ratio))
        layout.charts(
            (
                _sharpness_chart(_cached_sharpness(ratio), ratio),
                "One step: many choices of v for the same basis of four vectors.",
            ),
            (_decay_chart(worst), "The worst vector at every step, measured by an SVD."),
        )
    return [
        Trial(
            "Putting the decay off",
            "On a logarithmic axis, geometric growth of cond(V) is a straight line. Which rule "
            "puts it off for longest?",
            short_query(example("helmholtz", "truncated", "pinv", "greedy", k=3, m=150)),
        )
    ]


LESSON = Lesson(tab="Worst case", title="Small overlaps add up", show=show)
