"""Seeded problems with known answers, on which `funm` and `eigs` might claim too much.

The tests try a few, and `benchmarks.false_convergence` thousands. Each `judge_` returns the result
and what is wrong with it, if anything.
"""

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

import ssa_core as ssa

KINDS = ("repeated", "clustered", "scaled", "non-normal", "oscillating")
SCALAR = {
    "exp": np.exp,
    "phi1": lambda z: np.expm1(z) / z,
    "invsqrt": lambda z: 1 / np.sqrt(z),
    "sqrt": np.sqrt,
    "log": np.log,
}


def two_by_two(kind, count, random):
    """Blocks with their two distinct eigenvalues, whose real parts lie in (0, 1]."""
    low = 10.0 ** -random.uniform(0.3, 3)
    first, second = low ** random.random((2, count))
    if kind == "repeated":
        first, second = (random.choice(part[: count // 3 + 1], count) for part in (first, second))
    if kind == "clustered":
        width = 10.0 ** -random.uniform(3, 12)
        first, second = (
            random.choice(part[:8], count) * (1 - width * random.random(count))
            for part in (first, second)
        )
    if kind == "non-normal":
        above = 10.0 ** random.uniform(-1, 5) * random.random(count) ** random.choice([1, 100])
        return [[first, above], [0 * first, second]], first, second
    if kind in ("repeated", "clustered"):
        mean, half = (first + second) / 2, (first - second) / 2
        turn, half = random.choice([1, 1j]), half.astype(np.longdouble)
        turn = turn if turn.imag else 1
        return [[mean, turn * half], [np.conj(turn) * half, mean]], mean + half, mean - half
    scale = 2.0 ** random.integers(3, 35) if kind == "scaled" else 1
    damping = first * random.choice([1e-9, 1e-2, 1])
    blocks = [[damping, second / scale], [-second * scale, damping]]
    return blocks, damping + 1j * second, damping - 1j * second


def funm_case(seed):
    """A, b, f, t, the options, and f(tA)b by interpolation on each block."""
    random = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    count = random.choice([1, 2, 20, 120, 260, 350])
    blocks, first, second = two_by_two(kind, count, random)
    f = random.choice(list(SCALAR), p=[0.5, 0.26, 0.08, 0.08, 0.08])
    if f in ("exp", "phi1"):
        direction = random.choice([-1, -1, -1, 1, 1j, -1j, np.exp(1j * random.uniform(1.5, 4.8))])
        direction = direction if direction.imag else direction.real
        t = direction * 10.0 ** random.choice([-12, 0, 1, 2, 2.5, 3, 3.3 if count > 2 else 7])
    else:
        t = 10.0 ** random.integers(-9, 9)
    b = random.standard_normal((2, count)) * np.abs(first).astype(float) ** random.choice([0, 0, 3])
    blocks = np.array(blocks, complex)
    A = sp.block_array([[sp.diags_array(part) for part in row] for row in blocks], format="csr")
    A = A if blocks.imag.any() else A.real
    first, second, blocks = (np.asarray(x, np.clongdouble) for x in (first, second, blocks))
    with np.errstate(all="ignore"):
        if f in ("exp", "phi1") and abs(t) < 1e-6:  # the difference below would cancel
            exact = b.ravel() + t * (A @ b.ravel()) / (1 if f == "exp" else 2)
        else:
            at_first, at_second = SCALAR[f](t * first), SCALAR[f](t * second)
            image = (blocks * b).sum(axis=1)
            exact = at_first * (image - second * b) - at_second * (image - first * b)
            exact = (exact / (first - second)).ravel().astype(complex)
    options = {"rtol": 10.0 ** -random.choice([2, 4, 6, 8, 8, 8, 10, 12]), "seed": seed}
    options["maxiter"] = random.choice([60, 8000, 8000, 8000]) if f in ("exp", "phi1") else 600
    if random.random() < 0.25:
        options["max_memory"] = 50 * 16 * A.shape[0] + 1e5
    return aslinearoperator(A) if seed % 3 == 0 else A, b.ravel(), f, t, options, exact


def judge_funm(seed):
    A, b, f, t, options, exact = funm_case(seed)
    result = ssa.funm(A, b, f, t, **options)
    with np.errstate(all="ignore"):
        scale = max(np.abs(exact).max(), 1e-300)
        error = np.linalg.norm((result.x - exact) / scale) / np.linalg.norm(exact / scale)
    if result.converged:
        return result, "" if error <= options["rtol"] else f"converged at an error of {error:.1e}"
    if not result.note:
        return result, "no note"
    if result.error_estimate < np.inf and not error <= 3 * result.error_estimate:
        return result, f"an error of {error:.1e} is estimated as {result.error_estimate:.1e}"
    if "underflows" in result.note and scale > 1e-290:
        return result, "no underflow"
    return result, "no overflow" if "overflows" in result.note and scale < 1e290 else ""


def eigs_case(seed):
    """A, its eigenvalues and the options. Each kind has copies among its extreme values."""
    random = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    n, copies = random.choice([24, 90, 210, 300]), random.choice([1, 2, 3, 5])
    is_complex, size = random.random() < 0.3, n // copies
    B = random.standard_normal((size, size))
    B = B + 1j * random.standard_normal((size, size)) if is_complex else B
    B /= np.sqrt(size)
    if kind in ("repeated", "clustered"):
        B = B + B.conj().T
    elif kind == "oscillating":
        B = B - B.conj().T + np.diag(random.random(size))
    elif kind == "non-normal":
        B = np.diag(np.diag(B)) * np.sqrt(size) + np.triu(B, 1) * 10.0 ** random.uniform(-1, 0.7)
    width = 10.0 ** -random.uniform(3, 11) if kind == "clustered" else 0
    shifts = random.choice([0, 0.5, 4]) + width * np.arange(copies)
    values = (la.eigvals(B) + shifts[:, None]).ravel()
    A = la.block_diag(*(B + shift * np.eye(size) for shift in shifts))
    if kind == "scaled":
        d = 2.0 ** np.round(random.uniform(0, random.choice([3, 10, 27]), len(A)))
        A = d[:, None] * A / d
    options = {"nev": random.integers(1, 9), "seed": seed, "maxiter": 3000}
    options["rtol"] = 10.0 ** -random.choice([5, 8, 8, 11])
    if random.random() < 0.3:
        near = random.choice(values)
        options["sigma"] = random.choice([near, near.real, near.real + 1e-7, near.real + 0.01])
    else:
        options["which"] = random.choice(
            ["LM", "LM", "LM", "LR", "LR", "SR", "SR", "SM", "LI", "SI"]
        )
    if random.random() < 0.3:
        options["v0"] = np.ones(len(A)) if seed % 2 else np.eye(len(A))[0]
    return A, values, options


def judge_eigs(seed):
    A, exact, options = eigs_case(seed)
    is_operator = seed % 3 == 0 and "sigma" not in options
    result = ssa.eigs(aslinearoperator(A) if is_operator else sp.csr_array(A), **options)
    if not result.converged:
        return result, "" if result.note else "no note"
    values, X, rtol = result.values, result.vectors, options["rtol"]
    rounding = 1e-15 * la.norm(A, 1)
    if (la.norm(A @ X - X * values, axis=0) > rtol * np.abs(values) + rounding).any():
        return result, "a residual is too large"
    if result.note:
        return result, "a warning for a Hermitian matrix" if la.ishermitian(A) else ""

    def scores(z):
        if "sigma" in options:
            return np.abs(z - options["sigma"])
        end, part = options["which"]
        imaginary = z.imag if np.iscomplexobj(A) else np.abs(z.imag)
        return {"M": np.abs(z), "R": z.real, "I": imaginary}[part] * (-1 if end == "L" else 1)

    # The note is due at about 100 times the tolerance, by an estimate.
    allowed = (3 if la.ishermitian(A) else 1000) * (rtol * np.abs(values).max() + rounding)
    error = np.abs(scores(values) - np.sort(scores(exact))[: len(values)]).max()
    if len(values) < options["nev"] or error > allowed:
        return result, f"the values are off by {error:.1e}"
    if la.ishermitian(A) and la.norm(X.conj().T @ X - np.eye(len(values))) > 1e-10:
        return result, "the vectors are not orthonormal"
    copies = np.abs(values - values[:, None]) <= rtol * np.abs(values)
    if min(la.svdvals(X[:, group])[-1] for group in copies) < 1e-3:
        return result, "the vectors of a repeated value are dependent"
    return result, ""
