"""Generated matrices. Links name them, so an entry's definition never changes."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ssa_explorer.errors import ExplorerError

PREFIX = "gallery/"


@dataclass(frozen=True)
class Family:
    """Matrices of one kind. `size` counts points along a side, so N = size ** dimensions."""

    title: str
    description: str
    build: Callable[[int], sp.sparray]
    dimensions: int
    default_size: int
    max_size: int
    entries_per_row: int
    is_complex: bool = False


def _band(n: int, diagonals: dict[int, float]) -> sp.sparray:
    inside = {offset: value for offset, value in diagonals.items() if abs(offset) < n}
    return sp.diags_array(
        list(inside.values()), offsets=list(inside), shape=(n, n), format="csr", dtype=float
    )


def _along(axis: int, dimensions: int, operator: sp.sparray) -> sp.sparray:
    n = operator.shape[0]
    before, after = sp.eye_array(n**axis), sp.eye_array(n ** (dimensions - axis - 1))
    return sp.kron(sp.kron(before, operator, format="csr"), after, format="csr")


def _laplacian(n: int) -> sp.sparray:
    second_difference = _band(n, {-1: -1, 0: 2, 1: -1})
    return _along(0, 2, second_difference) + _along(1, 2, second_difference)


def _convection(n: int, wind: list[np.ndarray]) -> sp.sparray:
    """First-order upwind differences for wind · ∇u; the wind is in cell Péclet numbers."""
    backward, forward = _band(n, {-1: -1, 0: 1}), _band(n, {0: 1, 1: -1})
    return sum(
        sp.diags_array(np.maximum(speed, 0).ravel()) @ _along(axis, len(wind), backward)
        + sp.diags_array(np.maximum(-speed, 0).ravel()) @ _along(axis, len(wind), forward)
        for axis, speed in enumerate(wind)
    )


def _grid(n: int, dimensions: int) -> tuple[np.ndarray, ...]:
    side = (2 * np.arange(1, n + 1) - (n + 1)) / (n + 1)
    return np.meshgrid(*[side] * dimensions, indexing="ij")


def _convection_diffusion_2d(n: int) -> sp.sparray:
    x, y = _grid(n, 2)
    wind = [2 * y * (1 - x * x), -2 * x * (1 - y * y)]
    return _laplacian(n) + _convection(n, wind)


def _convection_diffusion_3d(n: int) -> sp.sparray:
    # The 19-point Laplacian: faces weigh 1/3 and edges 1/6.
    neighbours = [_along(axis, 3, _band(n, {-1: 1, 1: 1})) for axis in range(3)]
    edges = sum(a @ b for a, b in itertools.combinations(neighbours, 2))
    diffusion = 4 * sp.eye_array(n**3) - sum(neighbours) / 3 - edges / 6
    x, y, z = _grid(n, 3)
    return diffusion + _convection(n, [y * (1 - x * x), -x * (1 - y * y), (1 + z * z) / 4])


def _helmholtz(n: int) -> sp.sparray:
    # Ten points a wavelength; damping grows toward the boundary, as in an absorbing layer.
    x, y = _grid(n, 2)
    damping = 0.25 + (x * x + y * y) / 2
    return _laplacian(n) - sp.diags_array(0.4 * (1 + 1j * damping).ravel())


def _grcar(n: int) -> sp.sparray:
    return _band(n, {-1: -1, 0: 1, 1: 1, 2: 1, 3: 1})


def _directed_graph(n: int) -> sp.sparray:
    # RandomState is the generator whose stream NumPy has frozen.
    draws = np.random.RandomState(0).random_sample((3, n))
    nodes = np.arange(n)
    targets = np.vstack([(nodes + 1) % n, (nodes + 1 + draws * draws * draws * n).astype(int) % n])
    links = sp.coo_array((np.full(4 * n, 0.25), (targets.ravel(), np.tile(nodes, 4))), (n, n))
    return sp.eye_array(n) - 0.99 * links.tocsr()


FAMILIES = {
    "convdiff2d": Family(
        "2-D convection–diffusion",
        "Five-point diffusion and an upwind recirculating flow on a square.",
        _convection_diffusion_2d, 2, 100, 2000, 5,
    ),
    "convdiff3d": Family(
        "3-D convection–diffusion",
        "19-point diffusion and an upwind swirling flow in a cube. Size 64 is as large as torso3.",
        _convection_diffusion_3d, 3, 22, 128, 19,
    ),
    "helmholtz": Family(
        "Complex Helmholtz",
        "A damped, indefinite wave problem on a square, at ten points a wavelength.",
        _helmholtz, 2, 80, 2000, 5, is_complex=True,
    ),
    "grcar": Family(
        "Grcar",
        "A banded Toeplitz matrix that is far from normal.",
        _grcar, 1, 10_000, 4_000_000, 5,
    ),
    "graph": Family(
        "Directed graph",
        "The PageRank system I − 0.99 P of a ring with three random links from each node.",
        _directed_graph, 1, 10_000, 4_000_000, 5,
    ),
    "laplacian": Family(
        "Symmetric Laplacian",
        "The five-point Laplacian on a square. Truncated Arnoldi with k = 2 is Lanczos here.",
        _laplacian, 2, 100, 2000, 5,
    ),
}  # fmt: skip
MIN_SIZE = 2


def name_of(family: str, size: int | None = None) -> str:
    return f"{PREFIX}{family}:{FAMILIES[family].default_size if size is None else size}"


def parse(name: str) -> tuple[str, int] | None:
    """Split `gallery/family:size`, where prefix and size are optional. None for other names."""
    text = name.strip().lower()
    family, colon, size = text.removeprefix(PREFIX).partition(":")
    if family not in FAMILIES:
        if text.startswith(PREFIX):
            raise ExplorerError(f"The gallery has no {family!r}; it has {', '.join(FAMILIES)}.")
        return None
    if not colon:
        return family, FAMILIES[family].default_size
    largest = FAMILIES[family].max_size
    if not re.fullmatch(r"[0-9]{1,9}", size) or not MIN_SIZE <= int(size) <= largest:
        raise ExplorerError(
            f"The size of {family} must be a whole number from {MIN_SIZE} to {largest}, "
            f"not {size!r}."
        )
    return family, int(size)


def build(family: str, size: int) -> sp.csr_array:
    return sp.csr_array(FAMILIES[family].build(size))
