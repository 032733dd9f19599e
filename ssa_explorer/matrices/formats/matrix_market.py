"""Matrix Market files, in every field and symmetry."""

import re
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ssa_explorer.matrices.formats import text
from ssa_explorer.matrices.formats.assembly import MIRRORS, assemble, zero_based
from ssa_explorer.matrices.formats.columns import Body
from ssa_explorer.matrices.formats.common import BadFile, Data, check_size, quoted

_BANNER = re.compile(rb"^[ \t]*%+[ \t]*matrix ?market", re.IGNORECASE | re.MULTILINE)
# A comment may begin with the format's name too, so the clearest banner counts.
_BANNERS = [
    re.compile(_BANNER.pattern + rb"[ \t]+(matrix|vector)[ \t]+(coordinate|array)", _BANNER.flags),
    re.compile(rb"^[ \t]*(%%+[ \t]*matrix ?market|%matrixmarket)", _BANNER.flags),
]
_REAL_FIELDS = ("real", "double", "float", "integer", "unsigned-integer")
_VALUES = dict.fromkeys(_REAL_FIELDS, 1) | {"complex": 2, "pattern": 0}
_COMMENTED_SIZE = re.compile(rb"[%#]+\s*\d+\s+\d+(\s+\d+)?")


@dataclass(frozen=True)
class _Header:
    is_dense: bool
    symmetry: str
    shape: tuple[int, int]
    entries: int
    body: Body


def recognises(data: Data) -> bool:
    return any(banner.search(data[:4096]) for banner in _BANNERS)


def read(data: Data) -> sp.coo_array | np.ndarray:
    header = _read_header(data)
    body = header.body
    columns = body.read(header.entries)
    is_skew = header.is_dense and header.symmetry == "skew-symmetric"
    # Some writers store a skew-symmetric array's diagonal of zeros as well.
    has_diagonal = not is_skew or len(columns[0]) == header.entries + header.shape[0]
    if not (is_skew and has_diagonal):
        _check_count(len(columns[0]), header)
    values = _values(columns[body.indices :], body)
    if header.is_dense:
        assert values is not None
        if header.symmetry == "general":
            return values.reshape(header.shape, order="F")
        j, i = np.triu_indices(header.shape[0], k=0 if has_diagonal else 1)
    else:
        i = columns[0]
        j = columns[1] if body.indices == 2 else np.ones_like(i)
        zero_based(i, header.shape[0], "row", body.line_of)
        zero_based(j, header.shape[1], "column", body.line_of)
    return assemble(header.shape, i, j, values, header.symmetry, body.line_of)


def _values(parts: list[np.ndarray], body: Body) -> np.ndarray | None:
    if not parts:
        return None
    values = parts[0] if len(parts) == 1 else np.column_stack(parts).view(complex).ravel()
    if not (finite := np.isfinite(values)).all():
        raise text.not_finite(body.line_of(int(finite.argmin())))
    return values


def _check_count(found: int, header: _Header) -> None:
    if found == header.entries:
        return
    body = header.body
    _refuse_commented_size(body.data, body.first_line - 1)
    if found < header.entries:
        last = body.line_of(found - 1) if found else body.first_line - 1
        raise BadFile(
            f"it is cut short after line {last}, with {found:,} of {header.entries:,} entries"
        )
    raise BadFile(
        f"its size line announces {header.entries:,} entries, "
        f"but more follow from line {body.line_of(header.entries)}"
    )


def _refuse_commented_size(data: Data, size_line: int) -> None:
    """Once the size line has proved wrong, look above it for the likely cause."""
    for number, line, _ in text.lines(data):
        if number >= size_line:
            return
        if _COMMENTED_SIZE.fullmatch(line.strip()):
            raise BadFile(f"its size line (line {number}) is commented out")


def _read_header(data: Data) -> _Header:
    lines = text.lines(data)
    clearest = next(banner for banner in _BANNERS if banner.search(data[:4096]))
    number, banner = next((number, line) for number, line, _ in lines if clearest.match(line))
    is_vector, is_dense, field, symmetry = _read_banner(banner, number)
    axes = ["rows"] if is_vector else ["rows", "columns"]
    indices = 0 if is_dense else len(axes)
    wanted = axes if is_dense else [*axes, "entries"]
    for number, line, end in lines:
        line = text.tidy(line, number)
        if not line:
            continue
        words = re.sub(rb",(?!\d{3}\b)|;", b" ", line).split()
        words = words if len(words) > 1 else line.replace(b",", b" ").split()
        if len(words) != len(wanted) or not all(re.fullmatch(rb"\+?\d{1,30}", w) for w in words):
            _refuse_commented_size(data, number)
            raise BadFile(
                f"line {number} should give the numbers of {', '.join(wanted)}, not {quoted(line)}"
            )
        size = dict(zip(wanted, map(int, words), strict=True))
        shape = size["rows"], size.get("columns", 1)
        entries = size.get("entries", shape[0] * shape[1])
        check_size(*shape, entries)
        if is_dense and symmetry != "general":
            diagonal = -shape[0] if symmetry == "skew-symmetric" else shape[0]
            entries = (shape[0] ** 2 + diagonal) // 2
        body = Body(data, end, number + 1, indices, _VALUES[field])
        return _Header(is_dense, symmetry, shape, entries, body)
    raise BadFile("it is cut short before its size line")


def _read_banner(line: bytes, number: int) -> tuple[bool, bool, str, str]:
    words = text.tidy(_BANNER.sub(b"", line), number).decode(errors="replace").lower().split()
    expected = [
        ("matrix", "vector"),
        ("coordinate", "array"),
        tuple(_VALUES),
        ("general", *MIRRORS),
    ]
    for word, allowed in zip([*words, "", "", "", ""], expected, strict=False):
        if word not in allowed:
            found = f"has {quoted(word)}" if word else "ends"
            raise BadFile(f"line {number} {found} where one of {', '.join(allowed)} belongs")
    if len(words) > 4:
        raise BadFile(f"line {number} has the unknown qualifier {quoted(words[4])}")
    kind, layout, field, symmetry = words
    if (layout, field) == ("array", "pattern"):
        raise BadFile(f"line {number} says array and pattern, which leaves no entries to read")
    return kind == "vector", layout == "array", field, symmetry
