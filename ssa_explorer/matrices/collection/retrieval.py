"""Getting a collection matrix from ssgetpy's folder or the site, checked against the catalogue."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices.collection import download, index
from ssa_explorer.matrices.collection.download import Progress
from ssa_explorer.matrices.collection.entries import Entry, page_url
from ssa_explorer.matrices.formats import isolation
from ssa_explorer.matrices.formats.common import AmbiguousFile, BadFile, Wanted
from ssa_explorer.matrices.problem import Problem


def held_files(entry: Entry) -> list[Path]:
    """What ssgetpy has downloaded, packed or extracted. Any of it may be a partial file."""
    bare, group = entry.bare_name, entry.group
    places = (
        f"MAT/{group}/{bare}.mat",
        f"MM/{group}/{bare}.tar.gz",
        f"MM/{group}/{bare}/{bare}.mtx",
        f"RB/{group}/{bare}.tar.gz",
        f"RB/{group}/{bare}/{bare}.rb",
    )
    paths = [index.ssgetpy_dir() / place for place in places]
    return [path for path in paths if os.access(path, os.R_OK)]


def held_groups() -> set[str]:
    """Spares a search of the disk for every row of the catalogue."""
    with contextlib.suppress(OSError):
        return {path.name for path in index.ssgetpy_dir().glob("*/*")}
    return set()


def obtain(entry: Entry, progress: Progress) -> Problem:
    if entry.obstacle:
        raise ExplorerError(entry.obstacle)
    for problem in _held_problems(entry, progress):
        return problem
    if not entry.files:
        try:
            index.catalogue(fetch=True, progress=progress)
        except index.NoCatalogue as error:
            raise unavailable(entry.name, error.cause) from None
        entry = index.entry_of(entry.name) or entry
    return _download(entry, progress)


def unavailable(name: str, cause: str) -> ExplorerError:
    source = page_url(name if "/" in name else "")
    return ExplorerError(
        f"{name} could not be downloaded because {cause}, "
        f"so get its file from {source} and upload that instead."
    )


def _held_problems(entry: Entry, progress: Progress) -> Iterator[Problem]:
    for path in held_files(entry):
        try:
            data = path.read_bytes()
        except OSError:
            continue
        with contextlib.suppress(download.DownloadError):
            problem = _verified(data, entry, progress)
            yield _with_extracted_b(problem, path.with_name(f"{entry.bare_name}_b.mtx"))


def _with_extracted_b(problem: Problem, path: Path) -> Problem:
    with contextlib.suppress(OSError, BadFile):
        b = isolation.read(path.read_bytes(), path.name, Wanted(is_vector=True)).value
        if len(b) == problem.A.shape[0]:
            return Problem(problem.name, problem.A, b)
    return problem


def _download(entry: Entry, progress: Progress) -> Problem:
    found: list[Problem] = []
    cause: download.DownloadError = download.NotFound("the site's catalogue does not list it")
    for path in entry.files:
        try:
            download.fetch(
                path, progress, lambda data: found.append(_verified(data, entry, progress))
            )
            return found[0]
        except download.DownloadError as failure:
            # That a mirror lacks the other formats says less than what went wrong with this one.
            cause = failure if isinstance(cause, download.NotFound) else cause
            if isinstance(failure, download.Unreachable):
                break
    raise unavailable(entry.name, str(cause))


def _verified(data: bytes, entry: Entry, progress: Progress) -> Problem:
    size = len(data)
    try:
        read = isolation.read(data, "the file", Wanted(), lambda: progress(size, size)).value
    except (BadFile, AmbiguousFile) as error:
        raise download.DownloadError(str(error).removesuffix(".")) from None
    n, nnz, is_complex = read.A.shape[0], read.A.nnz, read.A.dtype.kind == "c"
    if (n, nnz, is_complex) != (entry.n, entry.nnz, entry.is_complex):
        raise download.DownloadError(
            f"the file holds a {'complex' if is_complex else 'real'} matrix with N = {n:,} and "
            f"{nnz:,} entries where the catalogue lists a {entry.field} one with "
            f"N = {entry.n:,} and {entry.nnz:,}"
        )
    return Problem(entry.name, read.A, read.b)
