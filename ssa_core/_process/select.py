"""One selection on its own: what a rule of METHODS picks on a given small basis."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import svdvals

from ssa_core import _arguments
from ssa_core._dense.updated_qr import UpdatedQR
from ssa_core._kernels.vectors import EPS, Array, norm
from ssa_core._process.methods import MethodName, method_for
from ssa_core._rules.paper import sketched_truncated
from ssa_core._rules.selection import Choice, Selection, every_vector, scaled


def select(
    V: ArrayLike,
    w: ArrayLike,
    *,
    method: MethodName = "pinv",
    k: int = 5,
    H: ArrayLike | None = None,
) -> Choice:
    """The indices I, ascending, and the coefficients h with which a method forms w − V[:, I] h.

    Nothing is sketched here: to repeat a step of a sketched method, pass S V and S w. The rule
    sees the j columns of V scaled to unit norm, as in the process; h is for V as given.

    H: the j × (j − 1) matrix of the steps so far, where w is A times the last column of V.
        Only rules that look at earlier steps, such as lookahead, need it.
    """
    found = method_for(method)
    V = independent_columns(V)
    w, j = matching_vector(w, "w", V), V.shape[1]
    k = min(_arguments.count(k, "k"), j)
    history = np.zeros((j, j - 1)) if H is None else _numbers(H, "H")
    if history.shape != (j, j - 1):
        raise ValueError(f"H must be {j} × {j - 1} for {j} basis vectors, not {history.shape}.")
    dtype = np.result_type(V, w, history)
    if not w.any():
        return np.empty(0, np.intp), np.empty(0, dtype)

    lengths = np.array([norm(column) for column in V.T])
    U, history = (V / lengths).astype(dtype), lengths[:, None] * history / lengths[:-1]
    # Without a sketch, truncated Arnoldi and its sketched form are one rule.
    rule = found.rule or scaled(sketched_truncated if found.uses_k else every_vector)
    qr = UpdatedQR(len(U), j, dtype)
    for column in U.T:
        qr.append(*qr.split(column))
    x = (w / lengths[-1]).astype(dtype)
    earlier = None if H is None and j > 1 else history.astype(dtype)
    I, h = rule(Selection(qr, x / norm(x), norm(x), earlier, k))
    order = np.argsort(I)
    return I[order], (h * (lengths[-1] / lengths[I]))[order]


def independent_columns(V: ArrayLike) -> Array:
    V = _numbers(V, "V")
    if V.ndim != 2 or not V.size:
        raise ValueError(f"V must be a matrix with at least one column, not of shape {V.shape}.")
    lengths = np.array([norm(column) for column in V.T])
    if not lengths.all():
        raise ValueError(f"V[:, {np.argmin(lengths)}] is zero, so V is not a basis.")
    sigma = svdvals(V / lengths)
    if len(sigma) < V.shape[1] or sigma[-1] <= 4 * EPS * sigma[0]:
        raise ValueError("The columns of V are linearly dependent to working precision.")
    return V


def matching_vector(x: ArrayLike, name: str, V: Array) -> Array:
    x = _numbers(x, name)
    if x.shape not in ((len(V),), (len(V), 1)):
        raise ValueError(
            f"{name} must be a vector of length {len(V)}, to match V, but its shape is {x.shape}."
        )
    return x.ravel()


def _numbers(values: ArrayLike, name: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "biufc":
        raise ValueError(f"{name} must be a dense array of numbers, not of {array.dtype}.")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity; replace those entries with numbers.")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)
