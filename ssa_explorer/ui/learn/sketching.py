"""The lessons on sketches and on sketched GMRES."""

from dataclasses import replace

import streamlit as st

from ssa_explorer.charts.learn import sketching as figures
from ssa_explorer.learn import sketching
from ssa_explorer.learn.example import ROWS, Example
from ssa_explorer.ui.learn import parts

_distortions, _bands = parts.cached(sketching.distortions), parts.cached(sketching.bands)
_LOST = 1e-8
_STEPS = 40
_SUBSPACES = {"krylov": "Krylov space", "axes": "Coordinate axes"}

_SKETCH = r"""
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

_SGMRES = r"""
GMRES takes $x = Vy$ and minimises $\|b - AVy\|$, which is easy only because $V$ is orthonormal.
**Sketched GMRES** (sGMRES) takes any basis $V$ of the Krylov space and solves a problem with
just $s$ rows:

$$
\min_y \|S(b - AVy)\|.
$$

After $m$ steps all residuals lie in one subspace, of dimension $d = m + 1$. There $S$ can
misjudge which of two is shorter by the distortion $\kappa$ at most, so

$$
\|r_\text{GMRES}\| \le \|r_\text{sGMRES}\| \le \kappa\,\|r_\text{GMRES}\|.
$$

So we may skip most of the orthogonalisation. The catch is rounding: as
$\operatorname{cond}(V)$ nears $10^{16}$, the basis loses directions, and sGMRES may stall. The
sketch lets us watch for that cheaply:

$$
\frac{1}{\kappa} \le \frac{\operatorname{cond}(V)}{\operatorname{cond}(SV)} \le \kappa.
$$
"""


def show_sketch() -> list[parts.Trial]:
    to_try = (
        "Raise s / d from 2 to 8: four times the rows halve the grey band. Then go back to 2 and "
        "give countsketch the coordinate axes: two land in the same row and cancel, so ℓ is zero."
    )
    with parts.beside(_SKETCH, to_try):
        with parts.controls():
            index = sketching.OVERSAMPLINGS.index(parts.oversampling())
            dimension = parts.slide("d", "Dimension, d", (10, 20, 30, 40), 20)
            kind = parts.sketch()
            subspace = parts.pick(
                "subspace", "Subspace", list(_SUBSPACES), "krylov", format_func=_SUBSPACES.get,
                width=parts.CONTROL_WIDTH,
            )  # fmt: skip
        measured = _distortions(kind, dimension, subspace == "axes")
        least, greatest = measured.least[index, 0], measured.greatest[index, 0]
        verdict = (
            rf"and the distortion is $\kappa = {parts.number(greatest / least)}$"
            if least > _LOST
            else "so this sketch has lost a direction altogether"
        )
        st.markdown(
            f"From {ROWS:,} entries to **{measured.sizes[index]}**: lengths change by a factor "
            rf"between $\ell = {least:.2f}$ and $u = {greatest:.2f}$, {verdict}."
        )
        parts.charts(
            (
                figures.lengths(measured, index),
                "One sketch: random vectors of the subspace, between the two extremes.",
            ),
            (
                figures.distortion(measured, index),
                f"The exact extremes for {sketching.DRAWS} sketches of each size.",
            ),
        )
    return [
        parts.Trial(
            "Three sizes of sketch",
            "The same problem is solved through sketches of 45, 82 and 400 rows, in place of "
            "1,024. How close does each residual come to that of GMRES?",
            Example("helmholtz", "pinv", 5, _STEPS, kind).link("pinv", compare="s:45,400"),
        )
    ]


def show_sgmres() -> list[parts.Trial]:
    to_try = (
        "Lower s / d to 1.1 and both bands flare as the basis fills the sketch. Change the method: "
        "cond(V) changes, but while it is moderate the residual does not, since the Krylov space "
        "is the same. With the directed graph and corr, cond(V) grows so fast that the curves end "
        "early."
    )
    with parts.beside(_SGMRES, to_try):
        with parts.controls():
            oversampling, kind = parts.oversampling(), parts.sketch()
            family, method = parts.family("helmholtz"), parts.method()
        example = Example(family, method, 5, _STEPS, kind, oversampling)
        bands = _bands(example)
        st.markdown(
            rf"With $s = {example.s}$ the distortion reaches "
            rf"$\kappa = {parts.number(bands.kappa[-1])}$. The sGMRES residual stays within "
            f"${parts.number(float((bands.sgmres / bands.gmres).max()))}$ times that of GMRES."
            + effect_of_basis(bands)
        )
        cut = f" {parts.CUT_NOTE}" if len(bands.cond) <= _STEPS else ""
        parts.charts(
            (
                figures.residual_band(bands, method),
                "True residuals. The band uses the κ measured on the space of each step.",
            ),
            (
                figures.cond_band(bands, method),
                f"The band around cond(SV) must hold cond(V). Here k = {example.k}.{cut}",
            ),
        )
    return [
        parts.Trial(
            "Past the lesson's last step",
            "The lesson's run, with more steps and a sketch to match. How large does cond(V) get "
            "before the residual leaves that of GMRES, if it does?",
            replace(example, m=200).link("full", method),
        )
    ]


def effect_of_basis(bands: sketching.Bands) -> str:
    effect = "less than 0.1%" if bands.basis_effect < 1e-3 else f"up to {bands.basis_effect:.1%}"
    text = (
        f" Over these {len(bands.sgmres)} steps, an orthonormal basis would change it by {effect}."
    )
    if len(bands.cond) <= _STEPS:
        text += " Then this method's cond(V) passes $10^{10}$, and the curves end."
    return text
