"""From a list of entries, which may be one triangle, to the whole matrix."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from ssa_explorer.matrices.formats.common import BadFile, check_size

MIRRORS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "symmetric": np.positive,
    "skew-symmetric": np.negative,
    "hermitian": np.conjugate,
}


def assemble(
    shape: tuple[int, int],
    rows: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray | None,
    symmetry: str,
    line_of: Callable[[int], int],
) -> sp.coo_array:
    """Indices count from 0 and lie within the shape. No values means a pattern of ones."""
    if values is None:
        rows, columns = _without_repeats(shape, rows, columns)
        values = np.ones(len(rows))
        symmetry = "symmetric" if symmetry == "hermitian" else symmetry
    if symmetry != "general":
        if shape[0] != shape[1]:
            raise BadFile(f"it says {symmetry}, but its size is {shape[0]:,} × {shape[1]:,}")
        _check_diagonal(rows == columns, values, symmetry, line_of)
        lone = _lacks_mirror_image(shape[0], rows, columns, values, symmetry)
        check_size(*shape, len(rows) + int(lone.sum()))
        rows, columns = np.append(rows, columns[lone]), np.append(columns, rows[lone])
        values = np.append(values, MIRRORS[symmetry](values[lone]))
    return sp.coo_array((values, (rows, columns)), shape=shape)


def _without_repeats(
    shape: tuple[int, int], rows: np.ndarray, columns: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    pattern = sp.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=shape)
    pattern.sum_duplicates()  # SciPy 1.13.0 leaves them
    return (rows, columns) if pattern.nnz == len(rows) else pattern.tocoo().coords


def _check_diagonal(
    on_diagonal: np.ndarray, values: np.ndarray, symmetry: str, line_of: Callable[[int], int]
) -> None:
    places = np.flatnonzero(on_diagonal)
    halves = values[places] / 2
    # A computed Hermitian matrix may keep rounding errors in its diagonal's imaginary part.
    wrong = abs(halves - MIRRORS[symmetry](halves)) > 1e-12 * abs(halves)
    if wrong.any():
        raise BadFile(
            f"line {line_of(int(places[wrong.argmax()]))} has a diagonal entry "
            f"that a {symmetry} matrix cannot have"
        )


def _lacks_mirror_image(
    n: int, rows: np.ndarray, columns: np.ndarray, values: np.ndarray, symmetry: str
) -> np.ndarray:
    """Marks the entries to be mirrored. Some writers give both triangles, which must agree."""
    below, above = rows > columns, rows < columns
    if not (below.any() and above.any()):
        return below | above
    place = rows.astype(np.int64) * n + columns
    given, which = np.unique(place, return_inverse=True)
    sums = np.zeros(len(given), values.dtype)
    np.add.at(sums, which, values)
    opposite = columns.astype(np.int64) * n + rows
    partner = np.searchsorted(given, opposite).clip(max=len(given) - 1)
    paired = (given[partner] == opposite) & (below | above)
    differs = paired & (sums[partner] != MIRRORS[symmetry](sums[which]))
    if differs.any():
        i, j = rows[differs.argmax()] + 1, columns[differs.argmax()] + 1
        raise BadFile(f"it says {symmetry}, but its entries ({i}, {j}) and ({j}, {i}) disagree")
    return (below | above) & ~paired


def zero_based(indices: np.ndarray, size: int, what: str, line_of: Callable[[int], int]) -> None:
    """Check indices that count from 1, and make them count from 0 in place."""
    if len(indices) and not 1 <= indices.min() <= indices.max() <= size:
        first = int(((indices < 1) | (indices > size)).argmax())
        cause = "this format counts from 1" if indices[first] < 1 else f"there are only {size:,}"
        raise BadFile(f"line {line_of(first)} has the {what} index {indices[first]}, but {cause}")
    indices -= 1
