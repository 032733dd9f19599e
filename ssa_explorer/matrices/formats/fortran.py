"""Fortran formats such as (1X,3(1P,E24.16)): where each line's fields lie, and what they mean."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ssa_explorer.matrices.formats import text

_ITEM = re.compile(
    rb",|:|S[PS]?|B[NZ]|(?P<scale>[-+]?\d{1,2})P|(?P<gap>\d{0,3})X|TR(?P<tab>\d{1,3})|(?P<end>\))"
    rb"|(?P<repeat>\d{0,4})(?:(?P<group>\()|(?P<letter>I|E[SN]?|[DFG])(?P<width>[1-9]\d?)"
    rb"(?:\.(?P<decimals>\d{1,2})(?:E\d)?)?)"
)
_MOST_ITEMS = 10_000

_Items = list[re.Match[bytes]]


@dataclass(frozen=True)
class Field:
    start: int
    stop: int
    decimals: int
    scale: int

    def to_float(self, field: bytes, line: int) -> float:
        if b"." in field and not self.scale and field[-4:-3] in (b"E", b"e"):
            return text.to_float(field, line)
        match = re.fullmatch(rb"([-+]?[\d.]+)(?:[EDQ]([-+]?\d{1,4})|([-+]\d{1,4}))?", field, re.I)
        if not match:
            return text.to_float(field, line)
        # Fortran applies the scale only without an exponent, and implies a missing point.
        exponent = int(match[2] or match[3] or -self.scale)
        exponent -= 0 if b"." in field else self.decimals
        return text.to_float(b"%be%d" % (match[1], exponent), line)


@dataclass(frozen=True)
class Format:
    """After the first line, Fortran goes back only as far as the last outermost group."""

    first: list[Field]
    later: list[Field]

    def line_of(self, field: int) -> int:
        """Counted from 0, like the field."""
        return max(0, 1 + (field - len(self.first)) // len(self.later))


def spellings(line: bytes) -> Iterator[bytes]:
    """The outermost pairs of parentheses."""
    depth = start = 0
    for mark in re.finditer(rb"[()]", line):
        if mark[0] == b"(":
            if depth == 0:
                start = mark.start()
            depth += 1
        elif depth > 0:
            depth -= 1
            if depth == 0:
                yield line[start : mark.end()]


def parse(spelling: bytes) -> Format | None:
    inside = spelling.upper().replace(b" ", b"")[1:-1]
    items = list(_ITEM.finditer(inside))
    if sum(len(item[0]) for item in items) != len(inside):
        return None
    groups: list[tuple[int, _Items]] = [(1, [])]
    restart = 0
    for item in items:
        repeat = int(item["repeat"] or 1)
        if item["group"]:
            restart = len(groups[0][1]) if len(groups) == 1 else restart
            groups.append((repeat, []))
            continue
        repeat, added = groups.pop() if item["end"] else (repeat, [item])
        if len(groups[-1][1]) + repeat * len(added) > _MOST_ITEMS:
            return None
        groups[-1][1].extend(added * repeat)
    flat = groups[0][1]
    first, scale = _fields(flat, 0)
    later, _ = _fields(flat[restart:], scale)
    return Format(first, later) if later else None


def _fields(items: _Items, scale: int) -> tuple[list[Field], int]:
    fields, place = [], 0
    for item in items:
        if item["scale"]:
            scale = int(item["scale"])
        elif item["gap"] is not None or item["tab"]:
            place += int(item["gap"] or item["tab"] or 1)
        elif item["letter"]:
            start, place = place, place + int(item["width"])
            if item["letter"] == b"I":
                fields.append(Field(start, place, decimals=0, scale=0))
            else:
                fields.append(Field(start, place, int(item["decimals"] or 0), scale))
    return fields, scale
