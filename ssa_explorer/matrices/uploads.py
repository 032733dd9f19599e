"""Users' own matrices and vectors, named by their content and never evicted."""

import dataclasses
import hashlib
import re
import warnings

import numpy as np

from ssa_explorer import settings
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import container, files, store
from ssa_explorer.matrices.container import Arrays
from ssa_explorer.matrices.formats import isolation
from ssa_explorer.matrices.formats.choice import FileReading
from ssa_explorer.matrices.formats.common import Wanted
from ssa_explorer.matrices.names import check_name
from ssa_explorer.matrices.problem import MatrixFacts, Problem, digest_of, facts_of
from ssa_explorer.storage.disk import format_bytes


class MissingUpload(ExplorerError):
    """The upload `name` is not on this server. Importing the same content restores it."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name

    def __str__(self) -> str:
        return f"This server does not have {self.name}, so upload the same file here to go on."


class NotKept(ExplorerError):
    """The disk would not take a file that was read."""


def import_file(
    data: bytes, filename: str, wanted: Wanted, expected: str | None = None
) -> FileReading:
    """Store a visitor's matrix or vector. The value is its name, the same for any file format.

    A link may expect the name of the matrix alone, made before its file's vector was on offer.
    """
    filename = _admit(data, filename)
    reading = isolation.read(data, filename, wanted)
    facts, arrays = as_upload(reading.value, filename)
    if not wanted.is_vector and facts.b_digest and expected == _name(facts.digest, None):
        reading = FileReading(dataclasses.replace(reading.value, b=None))
        facts, arrays = as_upload(reading.value, filename)
    keep(facts, arrays, capped=True)
    return dataclasses.replace(reading, value=facts.name)


def import_matrix(data: bytes, filename: str, *, variable: str | None = None) -> str:
    return import_file(data, filename, Wanted(False, variable)).value


def import_vector(data: bytes, filename: str, *, variable: str | None = None) -> str:
    reading = import_file(data, filename, Wanted(True, variable, takes_list=variable is None))
    if reading.caution:
        warnings.warn(reading.caution, stacklevel=2)
    return reading.value


def load_vector(name: str) -> np.ndarray:
    facts, arrays = load(check_name(name))
    if "indptr" in arrays:
        raise ExplorerError(f"{facts.title} is a matrix, not a vector.")
    return arrays["b"]


def load(name: str) -> tuple[MatrixFacts, Arrays]:
    if not name.startswith(store.UPLOAD_PREFIX):
        raise ExplorerError(f"{name} is not an uploaded file.")
    if stored := store.load(name):
        return stored
    if lent := files.lent(name):
        path, wanted, facts = lent
        again, arrays = as_upload(files.read(path, wanted).value, facts.title)
        if again.name != name:
            raise ExplorerError(f"{facts.title} has changed since it was read, so start again.")
        return facts, arrays
    raise MissingUpload(name)


def shown(name: str) -> str:
    """An upload's title, since its name tells a reader nothing. Any other name stays."""
    facts = name.startswith(store.UPLOAD_PREFIX) and store.facts(name)
    return facts.title if facts else name


def origin(name: str) -> tuple[str, str]:
    """The file that an upload came from, and any variable that was chosen in it."""
    found = re.fullmatch(r"(.+\.\w+): (.+)", title := shown(name))
    return (found[1], found[2]) if found and title != name else (title, "")


def as_upload(value: Problem | np.ndarray, filename: str) -> tuple[MatrixFacts, Arrays]:
    if isinstance(value, Problem):
        return _matrix_facts(value), container.arrays_of(value)
    return _vector_facts(value, filename), {"b": value}


def facts_from_content(title: str, arrays: Arrays) -> MatrixFacts:
    if "indptr" in arrays:
        return _matrix_facts(container.problem_from("", title, arrays))
    return _vector_facts(arrays["b"], title)


def _matrix_facts(problem: Problem) -> MatrixFacts:
    facts = facts_of(problem)
    return MatrixFacts(**{**vars(facts), "name": _name(facts.digest, facts.b_digest)})


def _vector_facts(b: np.ndarray, title: str) -> MatrixFacts:
    digest, nnz = digest_of(b), int(np.count_nonzero(b))
    return MatrixFacts(_name(None, digest), title, len(b), nnz, b.dtype.kind == "c", digest, digest)


def _name(digest: str | None, b_digest: str | None) -> str:
    content = f"{digest or ''}+{b_digest or ''}".encode()
    return store.UPLOAD_PREFIX + hashlib.sha256(content).hexdigest()[:32]


def _admit(data: bytes, filename: str) -> str:
    filename, limit = files.shown_name(filename), settings.max_upload_bytes()
    if not limit:
        raise ExplorerError("Uploads are turned off on this server.")
    if len(data) > limit:
        raise ExplorerError(
            f"{filename} has {format_bytes(len(data))}, "
            f"and this server takes uploads of up to {format_bytes(limit)}."
        )
    return filename


def keep(facts: MatrixFacts, arrays: Arrays, *, capped: bool) -> None:
    try:
        with store.locked("uploads"):
            if not store.load(facts.name):
                if capped:
                    _check_room(facts.name, sum(array.nbytes for array in arrays.values()))
                store.save(facts, arrays)
    except OSError:
        raise NotKept(
            f"{facts.title} was read but could not be kept, because the disk is full or read-only."
        ) from None


def _check_room(name: str, size: int) -> None:
    used = sum(path.stat().st_size for path in store.path_of(name).parent.glob("*.npz"))
    if used + size > (limit := settings.max_uploads_total_bytes()):
        raise ExplorerError(
            f"This server's {format_bytes(limit)} for uploads have no room for "
            f"{format_bytes(size)} more, so ask its host to clear some."
        )
