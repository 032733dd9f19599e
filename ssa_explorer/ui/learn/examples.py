"""The small runs that the lessons look into. They are quick enough for the page to compute."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np
import scipy.sparse as sp
import streamlit as st
from numpy.typing import NDArray

import ssa_core as ssa
from ssa_explorer.matrices import gallery
from ssa_explorer.runs import fields, link
from ssa_explorer.runs.run import Run

Array = NDArray[np.inexact]
Function = TypeVar("Function", bound=Callable[..., Any])

ROWS = 1024
OVERSAMPLINGS = (1.1, 1.5, 2, 3, 4, 6, 8, 12)
ILL_CONDITIONED = 1e15
# Beyond this, rounding would blur the inequalities that the lessons show.
COND_LIMIT = 1e10
CUT_NOTE = f"A curve ends early where cond(V) passes {fields.write(COND_LIMIT)}."

# The lessons' sentences are about these, so a visitor's own rules stay out.
METHODS = (*(name for name, method in ssa.METHODS.items() if method.from_paper), "lookahead")
# Those that project against only k vectors.
RULES = tuple(name for name in METHODS if ssa.METHODS[name].uses_k)
UNSKETCHED = tuple(name for name, method in ssa.METHODS.items() if not method.selects)

_ALWAYS_LINKED = ("matrix", "methods", "sketch", "k", "s", "m", "seed")


def cached(function: Function) -> Function:
    """For the page, whose script runs again whenever a control moves."""
    return cast(Function, st.cache_data(max_entries=32, show_spinner=False)(function))


def example(
    family: str,
    *methods: str,
    k: int,
    m: int,
    sketch: str = "srht",
    oversampling: float = 2,
    seed: int = 0,
    rows: int = ROWS,
) -> Run:
    """A run on a gallery matrix of about so many rows, from a random vector."""
    size = round(rows ** (1 / gallery.FAMILIES[family].dimensions))
    return Run(
        matrix=gallery.name_of(family, size),
        methods=tuple(dict.fromkeys(methods)),
        sketch=sketch,
        k=k,
        s=round(oversampling * (m + 1)),
        m=m,
        seed=seed,
    )


def short_query(run: Run) -> dict[str, str]:
    """What opens the run in Explore, without the options that have their defaults."""
    return {"v": link.VERSION} | link.texts(run, _ALWAYS_LINKED) | link.differences(run, Run())


def system(run: Run) -> tuple[sp.csr_array, Array]:
    """A and b. The matrix is so small that it is built anew, and never stored."""
    family_and_size = gallery.parse(run.matrix)
    assert family_and_size
    A = gallery.build(*family_and_size)
    return A, ssa.random_vector(A.shape[0], run.seed)


def sketch_of(run: Run, n: int) -> ssa.Sketch:
    return ssa.make_sketch(run.sketch, n, run.s, run.seed)


def trace(run: Run, method: str) -> ssa.Trace:
    """What Explore computes for this method of the run."""
    A, b = system(run)
    return ssa.trace(A, b, run.m, **run.arguments(method))


@dataclass(frozen=True)
class CutBasis:
    """A method's basis, cut where cond(V) passes COND_LIMIT. `cond[j − 1]` is cond(V_j)."""

    method: str
    V: Array
    SV: Array
    H: Array
    cond: Array


def cut_basis(run: Run, method: str) -> CutBasis:
    A, b = system(run)
    S = sketch_of(run, len(b))
    basis = ssa.arnoldi(A, b, run.m, method=method, k=run.k, sketch=S)
    cond = ssa.condition_numbers(basis.V)
    size = ssa.basis_size(cond, COND_LIMIT)
    V = basis.V[:, :size]
    return CutBasis(method, V, S @ V, basis.H[:size, : size - 1], cond[:size])
