"""Judging whether a table's text is a column of remarks, and cutting it off if so.

What is left keeps its line numbers and is read as any other table, which finds its faults.
"""

import itertools
import re
from dataclasses import dataclass

from ssa_explorer.matrices.formats import text
from ssa_explorer.matrices.formats.common import BadFile, Data, quoted
from ssa_explorer.matrices.formats.remarks_column import (
    PartedLine,
    RemarksColumn,
    is_text,
    likeliest_column,
    parted,
    starts_as_text,
)
from ssa_explorer.matrices.formats.table_layout import BLANKS, missing_value

# Blanks come last, since remarks hold them whatever parts the columns.
_SEPARATORS = (b"\t", b";", b"|", b",", BLANKS)
_SAMPLE = 200
_LONGEST_LINE = 10_000
_HAS_TEXT = re.compile(rb"[a-df-zA-DF-Z\x80-\xff]")
_HEADER_OF_REMARKS = re.compile(
    rb"(remark|comment|note|description|annotation|label|name)s?", re.IGNORECASE
)
_SUMMARY = re.compile(rb"((grand |sub)?total|sum|mean|average):?", re.IGNORECASE)
_REMEDY = "so correct it, remove it or call it Remarks in a header"
_WORD = re.compile(r"[^\W\d_]{3}|\bok\b|[^\x00-\x7f]{2}", re.IGNORECASE)


class UnlikeRemarks(BadFile):
    """The text is more like spoiled or missing numbers, such as 4.5kN or NA."""


@dataclass(frozen=True)
class _Finding:
    """The `rows` of a sample that fit the column, of which those in `remarked` have a remark."""

    column: RemarksColumn
    header: list[bytes]
    rows: list[PartedLine]
    remarked: list[PartedLine]

    @property
    def is_named(self) -> bool:
        """Whether the header says that the column holds remarks, which ends all doubt."""
        return bool(_HEADER_OF_REMARKS.fullmatch(self.column.remark_in(self.header)))


@dataclass(frozen=True)
class WithoutRemarks:
    """`note` ends a reading's remark. Unless `is_certain`, the first rows could be titles."""

    data: bytes
    column: RemarksColumn
    note: str
    is_certain: bool


def without_remarks(data: Data, above_line: int | None = None) -> WithoutRemarks | None:
    """None if the table has no column of text. Raises if it has one that cannot be left out.

    With `above_line`, the lines from there on are known to be a table of numbers alone.
    """
    sample = _sample(data, look_further=above_line is None)
    faults = []
    for separator in _SEPARATORS:
        lines = [parted(number, raw, separator) for number, raw in sample]
        try:
            found = _find(lines, separator)
        except BadFile as fault:  # another separator may explain the text
            faults.append(fault)
            continue
        if found is None:
            continue
        if above_line is not None and found.remarked[0].number >= above_line:
            return None
        return _checked_and_cut(data, found)
    if faults and above_line is None:
        raise faults[0]
    return None


def _find(lines: list[PartedLine], separator: bytes) -> _Finding | None:
    rows = [line for line in lines if any(map(text.is_value, line.cells))]
    with_digits = [line for line in lines if re.search(rb"\d", b"".join(line.cells))]
    if len(rows) < 2 or 2 * len(rows) < len(with_digits):
        return None
    column = likeliest_column(rows, separator)
    if column is None:
        mixed = [row for row in rows if any(map(is_text, row.cells))]
        if separator != BLANKS and 2 * len(mixed) > len(rows):
            raise _text_among_numbers(mixed[-1])
        return None
    rows = [row for row in rows if column.fits(row.cells)]
    remarked = [row for row in rows if column.remark_in(row.cells)]
    if not remarked or _is_only_a_title(column, rows, remarked):
        return None
    found = _Finding(column, _header(column, lines, rows[0]), rows, remarked)
    if not found.is_named:
        remarks = [column.remark_in(row.cells) for row in remarked]
        texts = [remark.decode(errors="replace") for remark in remarks if starts_as_text(remark)]
        if not texts:
            raise UnlikeRemarks(_doubt(found))
        if not any(map(_WORD.search, texts)):
            raise BadFile(_doubt(found))
    return found


def _checked_and_cut(data: Data, found: _Finding) -> WithoutRemarks:
    column = found.column
    if not found.is_named and _could_hold_values(found):
        raise BadFile(_doubt(found))
    _refuse_shuffled_labels(found)
    note = f", without the remarks in column {column.number}"
    if name := column.remark_in(found.header):
        note += f" ({quoted(name, 30)})"
    could_be_title = column.separator == BLANKS or _is_whole_number(column, found.rows[0])
    return WithoutRemarks(_cut(data, found), column, note, found.is_named or not could_be_title)


def _sample(data: Data, look_further: bool) -> list[tuple[int, bytes]]:
    """The first lines, and then the first that hold text: remarks may be few and far down."""
    lines = ((n, raw) for n, raw, _ in text.lines(data) if len(raw) < _LONGEST_LINE)
    head = list(itertools.islice(lines, _SAMPLE))
    if not look_further:
        return head
    with_text = ((number, raw) for number, raw in lines if _HAS_TEXT.search(raw))
    return head + list(itertools.islice(with_text, _SAMPLE // 2))


def _is_whole_number(column: RemarksColumn, row: PartedLine) -> bool:
    return column.width == 1 and column.numbers_in(row.cells)[0].isdigit()


def _is_only_a_title(
    column: RemarksColumn, rows: list[PartedLine], remarked: list[PartedLine]
) -> bool:
    """Such as "Load case 2" above a list of numbers."""
    is_on_top = len(remarked) < len(rows) and remarked == rows[: len(remarked)]
    ends_in_a_number = column.is_first and column.separator == BLANKS
    return is_on_top and ends_in_a_number and all(_is_whole_number(column, r) for r in remarked)


def _header(column: RemarksColumn, lines: list[PartedLine], first_row: PartedLine) -> list[bytes]:
    """The cells of a line that names every column. A line of units may stand below it."""
    above = [line.cells for line in lines if line.number < first_row.number and line.cells]
    return next((cells for cells in above[-2:] if len(cells) == column.width + 1), [])


def _could_hold_values(found: _Finding) -> bool:
    """Whether the text could stand for values, qualify them, or make a title of a row."""
    column, rows, remarked = found.column, found.rows, found.remarked
    is_on_all_rows = len(remarked) == len(rows)
    numbers = [cell for row in rows for cell in column.numbers_in(row.cells)]
    could_be_indices = column.width <= 2 and all(map(bytes.isdigit, numbers))
    if could_be_indices and is_on_all_rows and not column.is_first:
        return True  # as in "1,1,four"
    if column.separator != BLANKS or column.width > 1:
        return False
    are_single_words = all(b" " not in column.remark_in(row.cells) for row in remarked)
    if remarked[0] is rows[0] and _is_whole_number(column, rows[0]):
        if len(remarked) == 1 and are_single_words:
            return True  # as in "2024 loads"
        if len(remarked) > 1 and not could_be_indices:
            return True  # as in "Load case 2" above "left 1.5"
    if column.is_first:
        return are_single_words and not is_on_all_rows  # as in "about 7"
    return is_on_all_rows and all(text.is_value(row.cells[-1]) for row in rows)  # "0.5 left 1.5"


def _refuse_shuffled_labels(found: _Finding) -> None:
    column = found.column
    names = column.numbers_in(found.header)
    labels = [column.remark_in(row.cells) for row in found.rows]
    if labels != names and sorted(labels) == sorted(names):
        raise BadFile(
            f"column {column.number} lists the header's names in another order, "
            "so put the rows in the order of the columns"
        )


def _doubt(found: _Finding) -> str:
    row = found.remarked[0]
    return (
        f"line {row.number} has {quoted(row.raw.strip())}, and column {found.column.number} "
        f"could hold values or remarks, {_REMEDY}"
    )


def _text_among_numbers(row: PartedLine) -> BadFile:
    places = [place for place, cell in enumerate(row.cells) if is_text(cell)]
    return BadFile(
        f"line {row.number} has {quoted(row.cells[places[-1]])} in column {places[-1] + 1}, "
        "but only the first or else the last column may hold remarks"
    )


def _cut(data: Data, found: _Finding) -> bytes:
    column, first_row, is_named = found.column, found.rows[0].number, found.is_named
    kept = []
    for number, raw, _ in text.lines(data):
        line = parted(number, raw, column.separator)
        numbers, remark = column.divided(line.cells)
        is_heading = number < first_row
        if remark and not any(numbers) and _lacks_its_number(column, line, first_row):
            raise missing_value(number)
        if not line.cells or (is_heading and len(line.cells) == 1):
            kept.append(raw)
            continue
        if raw.count(b'"') % 2 and re.search(rb'(^|[\s,;|])"[^"]*$', raw):
            raise BadFile(
                f"the quotes in column {column.number} do not close in line {number}, "
                "so keep each remark on one line"
            )
        if remark:
            _refuse_if_no_entry(column, line, is_heading)
        if not is_heading and not is_named:
            _refuse_number_in_remark(column, line, found.remarked[0].number)
        # Quotes keep a decimal comma, or a name of several words, in its cell.
        cells = [b'"%b"' % cell if re.search(rb"[ ,;|\t]", cell) else cell for cell in numbers]
        kept.append(column.separator.join(cells))
    return b"\n".join([*kept, b""])


def _lacks_its_number(column: RemarksColumn, line: PartedLine, first_row: int) -> bool:
    """Whether a line with nothing but a remark is a row, and not a title."""
    if line.number >= first_row:
        return True
    is_just_above = line.number == first_row - 1
    return is_just_above and column.width == 1 and column.separator in line.raw


def _refuse_if_no_entry(column: RemarksColumn, line: PartedLine, is_heading: bool) -> None:
    """A sum would pass for an entry, and a first entry such as "about 1.5" for a header."""
    number, remark = b"".join(column.numbers_in(line.cells)), column.remark_in(line.cells)
    if not is_heading and _SUMMARY.fullmatch(remark):
        raise BadFile(
            f"line {line.number} has {quoted(remark)} in column {column.number}, "
            "so remove the line if it is no entry, and otherwise the remark"
        )
    if is_heading and column.width == 1 and re.search(rb"\d[.,]\d", number):
        raise BadFile(f"line {line.number} has {quoted(number)} where a number belongs")


def _refuse_number_in_remark(column: RemarksColumn, line: PartedLine, first_remark: int) -> None:
    remark = column.divided(line.cells)[1]
    if column.separator == BLANKS:  # only the word next to the numbers could be one of them
        remark = remark[-1:] if column.is_first else remark[:1]
    if numbers := [cell for cell in remark if text.is_value(cell)]:
        raise BadFile(
            f"column {column.number} has text in line {first_remark}, but the number "
            f"{quoted(numbers[0])} stands in or beside it in line {line.number}, {_REMEDY}"
        )
