"""The lessons on the bounds and on their worst case."""

import streamlit as st

from ssa_explorer.charts.learn import growth as figures
from ssa_explorer.learn import growth
from ssa_explorer.learn.example import UNSKETCHED, Example
from ssa_explorer.ui.learn import parts

_growth = parts.cached(growth.growth_of_run)
_worst_case, _sharpness = parts.cached(growth.worst_case), parts.cached(growth.sharpness)
_STEPS = 40
_RATIOS = [twentieths / 20 for twentieths in range(1, 20)]

_BOUNDS = r"""
Add a unit vector $v$ to a basis $V$ of unit columns.

**The η bound.** With $\eta$ the cosine of the angle between $v$ and the span of $V$,

$$
\operatorname{cond}([V, v]) \le \sqrt{\frac{1 + \eta}{1 - \eta}}\,\operatorname{cond}(V).
$$

**The theorem** needs only the overlap $\alpha = \|V^* v\|$ and the extreme singular values of $V$,
$\sigma_{\min}$ and $\sigma_{\max}$. Let

$$
\lambda_\pm(\sigma) = \frac{1 + \sigma^2 \pm \sqrt{(1 - \sigma^2)^2 + 4\alpha^2}}{2}.
$$

If $\alpha < \sigma_{\min}$, then

$$
\sigma_{\min}([V, v])^2 \ge \lambda_-(\sigma_{\min}),
$$

and, as its **corollary**,

$$
\operatorname{cond}([V, v])^2 \le \frac{\lambda_+(\sigma_{\max})}{\lambda_-(\sigma_{\min})}.
$$

So a rule should keep $\alpha$ small, and ever smaller as $\sigma_{\min}$ falls.
"""

_WORST_CASE = r"""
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


def show_bounds() -> list[parts.Trial]:
    to_try = (
        "Raise k from 4 to 8: the early overlaps shrink, and the theorem applies at more steps. "
        "Wherever α passes the smallest singular value, only the η bound is left."
    )
    with parts.beside(_BOUNDS, to_try):
        with parts.controls():
            k, family = parts.k(4), parts.family("helmholtz")
            example = Example(family, parts.method(), k, _STEPS)
        measured = _growth(example)
        basis = "$V$" if example.method in UNSKETCHED else "the sketched basis $SV$"
        cut = f" {parts.CUT_NOTE}" if len(measured.cond) < _STEPS else ""
        shade = "" if measured.holds.all() else ", and fails in the shade"
        st.markdown(
            rf"The hypothesis $\alpha < \sigma_{{\min}}$ holds at **{measured.holds.sum()} of "
            f"{len(measured.holds)}** steps{shade}. The bounds are applied to "
            f"{basis}, whose columns this method scales to unit norm."
        )
        parts.charts(
            (
                figures.cond_bounds(measured, example.method),
                f"Upper bounds, each from the basis one step earlier.{cut}",
            ),
            (
                figures.sigma_bound(measured, example.method),
                "The theorem's lower bound, and the overlap α of each new vector.",
            ),
        )
    return [
        parts.Trial(
            "Watch the singular values",
            "Replay the lesson's run. Does one singular value sink alone, or do many follow it?",
            example.link(),
        )
    ]


def show_worst_case() -> list[parts.Trial]:
    to_try = (
        "Raise r. The worst vector slides along the theorem's curve, no random one falls below it, "
        "and the decay steepens."
    )
    with parts.beside(_WORST_CASE, to_try):
        ratio = parts.slide("r", "Overlap, r", _RATIOS, growth.PAPER_RATIO, 350)
        worst = _worst_case(ratio)
        sigma, before = worst.growth.sigma[-1], worst.growth.sigma_before[-1]
        st.markdown(
            rf"With {len(worst.growth.sigma) + 1} vectors, $\sigma_{{\min}} = "
            rf"{parts.number(sigma)}$. The last step multiplied $\sigma_{{\min}}^2$ by "
            f"${(sigma / before) ** 2:.4f}$, and $1 - r^2 = {1 - ratio**2:.4f}$."
        )
        parts.charts(
            (
                figures.sharpness(_sharpness(ratio), ratio),
                "One step: many choices of v for the same basis of four vectors.",
            ),
            (figures.decay(worst), "The worst vector at every step, measured by an SVD."),
        )
    return [
        parts.Trial(
            "Putting the decay off",
            "On a logarithmic axis, geometric growth of cond(V) is a straight line. Which rule "
            "puts it off for longest?",
            Example("helmholtz", "pinv", 3, 150).link("truncated", "pinv", "greedy"),
        )
    ]
