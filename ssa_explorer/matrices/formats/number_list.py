"""A vector as plain text: one number a line, or all in one line, perhaps below a heading."""

import re
from array import array

import numpy as np

from ssa_explorer.matrices.formats import text
from ssa_explorer.matrices.formats.common import BadFile, Data, check_size, quoted

_COMPLEX = re.compile(rb"(.*?[^eEdD])??([-+]?[\d.,]+(?:[eEdD][-+]?\d+)?)(?:\*?[ijI]|im)")
_SPACED_COMPLEX = re.compile(rb"(?<=[\d.]) ([-+]) (?=[\d.,]+(?:[eE][-+]?\d+)?(?:[ijI]|im))")
_CANNOT_BE_TWO_INTEGERS = re.compile(rb"-0,|,0\d|,\d+[eE]")
_MISSING = (b"na", b"n/a", b"none", b"null", b"missing", b"true", b"false")
_Row = tuple[int, bytes]


def read(data: Data) -> np.ndarray:
    rows = _rows(data)
    tokens = _along_one_line(*rows[0]) if len(rows) == 1 else _one_to_a_line(rows)
    check_size(len(tokens), 1, len(tokens))
    parts, decimals, is_complex = array("d"), text.Decimals(), False
    for number, token in tokens:
        real, imaginary = token.strip(b"\"'"), b"0"
        # Python puts a complex number in brackets; around a real one they may mean a minus.
        if match := len(real) < 100 and _COMPLEX.fullmatch(real.strip(b"()")):
            real, imaginary, is_complex = match[1] or b"0", match[2], True
            if match[1] and imaginary[:1] not in b"+-":
                raise BadFile(f"line {number} has {quoted(token)} where a number belongs")
        parts.extend((decimals.read(real, number), decimals.read(imaginary, number)))
    decimals.finish()
    values = np.array(parts).view(complex)
    return values if is_complex else values.real.copy()


def _rows(data: Data) -> list[_Row]:
    rows: list[_Row] = []
    for number, line, _ in text.lines(data):
        line = text.tidy(line, number)
        line = _SPACED_COMPLEX.sub(rb"\1", line).replace(b"+-", b"-").strip(b"[] \t")
        line = line.rstrip(b",;] \t").lstrip(b"; \t")
        if line:
            rows.append((number, line))
    if rows and _is_heading(rows[0][1]):
        del rows[0]
    if not rows:
        raise BadFile("it holds no numbers")
    return rows


def _is_heading(line: bytes) -> bool:
    """Words only. What could be a first value, even a spoiled or a missing one, is no heading."""
    words = re.findall(rb"[^\s,;\"'=\[(]+", line)
    if not words or line.strip(b'"').lower() in _MISSING or any(map(text.is_number, words)):
        return False
    first = words[0].decode(errors="replace")[0]
    return first.isalpha() or first == "\ufffd"


def _along_one_line(number: int, line: bytes) -> list[_Row]:
    if b";" in line:
        tokens = [token.strip() for token in line.split(b";")]
    elif re.search(rb",\s|\s,", line) or len(line.split()) == 1:
        tokens = [token.strip() for token in line.split(b",")]
    else:
        tokens = line.split()
    return [(number, token) for token in tokens]


def _one_to_a_line(rows: list[_Row]) -> list[_Row]:
    for number, line in rows:
        if re.search(rb"[\s;]", line) or (b"," in line and not _is_one_number(line)):
            raise BadFile(
                f"line {number} reads {quoted(line)}, but a vector has one number a line "
                "(write a complex one as 1+2j)"
            )
    in_doubt = (
        line.count(b",") == 1 and line[:1] != b'"' and not _CANNOT_BE_TWO_INTEGERS.search(line)
        for _, line in rows
    )
    if all(in_doubt):
        raise BadFile(
            f"{quoted(rows[0][1])} on line {rows[0][0]} could be one number or two, "
            "so write one number a line with a decimal point"
        )
    return rows


def _is_one_number(line: bytes) -> bool:
    line = line.strip(b'"')
    return text.is_number(line) or (b"." not in line and line.endswith((b"i", b"j")))
