"""A row of the collection's catalogue, and the paper's rows, which need no network."""

import csv
from dataclasses import dataclass
from importlib import resources

from ssa_explorer.matrices.formats import common

# Typical of the collection's compressed MATLAB files; single files range from 1 to over 40.
_BYTES_PER_ENTRY = {"pattern": 3, "real": 8, "complex": 14}


@dataclass(frozen=True)
class Entry:
    """`field` is real, complex or pattern. `files` are paths on the site, the best one first."""

    id: int
    name: str
    n: int
    columns: int
    nnz: int
    field: str
    pattern_symmetry: float
    numerical_symmetry: float
    kind: str
    is_spd: bool = False
    files: tuple[str, ...] = ()

    @property
    def group(self) -> str:
        return self.name.partition("/")[0]

    @property
    def bare_name(self) -> str:
        return self.name.partition("/")[2]

    @property
    def is_complex(self) -> bool:
        return self.field == "complex"

    @property
    def estimated_bytes(self) -> int:
        return int(float(f"{1000 + self.nnz * _BYTES_PER_ENTRY[self.field]:.2g}"))

    @property
    def obstacle(self) -> str | None:
        """Why the matrix cannot be run, as a sentence."""
        if self.n != self.columns:
            return f"{self.name} is rectangular ({self.n:,} × {self.columns:,}), not square."
        if self.n > common.MAX_N or self.nnz > common.MAX_ENTRIES:
            return (
                f"{self.name} has N = {self.n:,} and {self.nnz:,} entries, and the limits are "
                f"{common.MAX_N:,} and {common.MAX_ENTRIES:,}."
            )
        return None if self.nnz else f"{self.name} is empty, without one nonzero entry."


def page_url(name: str) -> str:
    """The public site even where a mirror is set, whose address is the host's own business."""
    return f"https://sparse.tamu.edu/{name}"


def _paper_rows() -> list[dict[str, str]]:
    text = resources.files(__package__).joinpath("paper.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


PAPER_ENTRIES = tuple(
    Entry(
        id=int(row["id"]),
        name=row["name"],
        n=int(row["n"]),
        columns=int(row["n"]),
        nnz=int(row["nnz"]),
        field=row["field"],
        pattern_symmetry=float(row["pattern_symmetry"]),
        numerical_symmetry=float(row["numerical_symmetry"]),
        kind=row["kind"],
    )
    for row in _paper_rows()
)
PAPER_MATRICES = tuple(entry.name for entry in PAPER_ENTRIES)
PAPER_SGMRES_MATRICES = tuple(row["name"] for row in _paper_rows() if row["sgmres"] == "yes")
