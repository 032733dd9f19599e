"""The first lesson: Krylov spaces, and why their plain basis fails."""

import streamlit as st

import ssa_core as ssa
from ssa_explorer.charts.learn import runs as figures
from ssa_explorer.charts.learn.parts import VECTORS
from ssa_explorer.learn import krylov
from ssa_explorer.learn.example import ILL_CONDITIONED, Example
from ssa_explorer.ui.learn import parts

_bases = parts.cached(krylov.bases)

_TEXT = r"""
We want to solve $Ax = b$, where $A$ has $N$ rows, perhaps millions. It is mostly zeros, so one
thing is cheap: multiplying a vector by it. Doing so again and again spans a **Krylov space**,

$$
\operatorname{span}\{b,\ Ab,\ A^2 b,\ \dots,\ A^{j-1} b\}.
$$

We look there for the $x$ with the least **residual** $\|b - Ax\|$.

Those vectors are its **plain** basis, and a poor one. Each product favours the same few directions,
so new vectors differ ever less from a mix of the old. The **condition number**
$\operatorname{cond}(V)$ of a basis $V$ measures this: it is 1 for perpendicular unit vectors.
A computer keeps 16 digits, so near $10^{16}$ some direction is lost in rounding.

The **Arnoldi process** cures this. From each new vector it subtracts the part along every earlier
one. That is the **full** basis, and solving with it is called **GMRES**. But step $j$ then works
through $j$ long vectors.

**Truncated** Arnoldi subtracts only the last $k$. Can a better choice of $k$ vectors keep the basis
sound for longer? That is the race which this site is about.
"""


def show() -> list[parts.Trial]:
    to_try = (
        "Find where the plain basis passes the dotted line: soon after, its residual all but stops "
        "falling. Then raise k to 8, and truncated stays below that line for longer."
    )
    with parts.beside(_TEXT, to_try):
        with parts.controls():
            example = Example(parts.family("convdiff3d"), "truncated", parts.k(2), krylov.STEPS)
        bases = _bases(example)
        st.markdown("\n".join(summary(name, basis) for name, basis in bases.items()))
        parts.charts(
            (
                figures.conditions({name: one.cond for name, one in bases.items()}, VECTORS),
                "Three bases of the same space, all of unit vectors. Lower is better.",
            ),
            (
                figures.curves(
                    {name: one.residual for name, one in bases.items()}, VECTORS, figures.RESIDUAL
                ),
                "The residual of the x found with each. Without rounding, all would be the same.",
            ),
        )
    return [
        parts.Trial(
            "Join the race",
            "Here pinv chooses its k vectors, where truncated takes the last k. Whose cond(V) "
            "stays low for longer? The next lessons show how pinv chooses.",
            example.link("full", "truncated", "pinv"),
        )
    ]


def summary(name: str, basis: krylov.Basis) -> str:
    size, vectors = ssa.basis_size(basis.cond, ILL_CONDITIONED), len(basis.cond)
    cond = f"ends at ${parts.number(basis.cond[-1], 2)}$"
    if size < vectors:
        cond = f"passes $10^{{15}}$ with {size + 1} vectors"
    return (
        f"- **{name}**: cond(V) {cond}. With {vectors} vectors the residual is "
        f"${parts.number(basis.residual[-1], 2)}$."
    )
