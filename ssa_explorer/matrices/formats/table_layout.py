"""Where a plain table's numbers start, what parts them, and what its columns are called."""

import csv
import itertools
import re
from dataclasses import dataclass

from ssa_explorer.matrices.formats import text
from ssa_explorer.matrices.formats.common import BadFile, Data, UnknownFile, quoted

BLANKS, NOTHING = b" ", b""
_MOST_HEADINGS = 100
_SAMPLE = 200
_SPACED_COMPLEX = re.compile(rb"(?<=[\d.]) ([-+]) (?=[\d.,]+(?:[eE][-+]?\d+)?(?:[ijI]|im))")
_CANNOT_BE_TWO_INTEGERS = re.compile(rb"-0,|,0\d")
MISSING = re.compile(rb"#?n/?a|none|null|missing|unknown|true|false|\?|#[a-z/0]+[!?]", re.I)
_MISTYPED_DECIMAL = re.compile(rb"[-+]?[\dOoIl]\d*[.,]\d\S*")
_STARTS_AS_NUMBER = re.compile(r"[-+(.\s]*\d")


@dataclass(frozen=True)
class Layout:
    """The numbers start at byte `start`, in line `line`. `names` are the header's, if it has one.

    `has_index` means that the header marks the first column as the rows' labels.
    """

    separator: bytes
    start: int
    line: int
    width: int
    has_heading: bool
    names: tuple[str, ...]
    has_index: bool
    margin: int

    @property
    def index_columns(self) -> int:
        return 1 if self.has_index else 0

    def cells(self, line: bytes) -> list[bytes]:
        cells = split(line, self.separator)
        if self.margin and not any(cells[: self.margin]):
            cells = cells[self.margin :]
        return cells[self.index_columns :]


def tidy(line: bytes, number: int) -> bytes:
    """Without a comment or brackets, and empty if it has only separators."""
    lead = line[: len(line) - len(line.lstrip(b"\t"))]  # an empty first cell
    line = text.tidy(line, number)
    if b"i" in line or b"j" in line or b"I" in line:
        line = _SPACED_COMPLEX.sub(rb"\1", line).replace(b"+-", b"-")
    line = line.lstrip(b"[ ").rstrip(b",;|] \t")
    return lead + line if line.strip(b"\"',;| \t") else b""


def is_missing_value(line: bytes) -> bool:
    """How pandas writes NaN in a single column."""
    return line.strip() in (b'""', b"''")


def missing_value(number: int) -> BadFile:
    return BadFile(f"line {number} is empty where a number belongs, so fill it in or remove it")


def split(line: bytes, separator: bytes) -> list[bytes]:
    if separator == NOTHING:
        cells = [line.lstrip(b"; \t")]
    elif separator == BLANKS:
        cells = line.split()
    elif b'"' in line and b"\r" not in line and len(line) < csv.field_size_limit():
        rows = csv.reader(
            [line.decode("latin-1")], delimiter=separator.decode(), skipinitialspace=True
        )
        cells = [cell.encode("latin-1") for cell in next(rows)]
    else:
        cells = line.split(separator)
    cells = [cell.strip(b"\"' \t") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def layouts(data: Data) -> list[Layout]:
    """One, or two where the commas may part columns or mark decimals."""
    rows = ((n, tidy(line, n), end - 1) for n, line, end in text.lines(data))
    head = list(itertools.islice((row for row in rows if row[1]), _MOST_HEADINGS + _SAMPLE))
    lines = [line for _, line, _ in head]
    declared = re.match(rb'"?sep=([,;|\t])', data[:8], re.IGNORECASE)
    first = next((i for i, line in enumerate(lines[:_MOST_HEADINGS]) if _is_numbers(line)), None)
    above = range(min(len(lines) - 1, _MOST_HEADINGS if first is None else first + 1))
    first = next((i + 1 for i in above if _has_labels(lines[i], lines[i + 1], i == 0)), first)
    is_stacked = len(lines) > 1 and _is_stacked(lines[0], lines[1])
    first = 1 if is_stacked else first
    if first is None:
        raise UnknownFile("it is in no known format, and holds no numbers on a line of their own")
    found = []
    for separator in [declared[1]] if declared else _separators(lines[first : first + _SAMPLE]):
        top = first
        highest = 1 if is_stacked else 0
        while top > highest and _is_spoiled_row(lines[top - 1], lines[first], separator):
            top -= 1
        number, _, end = head[top]
        start = data.rfind(b"\n", 0, end) + 1
        headings = lines[1:top] if declared else lines[:top]
        if is_stacked and not any(split(lines[0], separator)[:2]):
            headings = [(separator or b",").join([b"row", b"column", b"value"])]
        above_it = reversed(data[:start].split(b"\n")[:-1])
        if missing := len(list(itertools.takewhile(is_missing_value, above_it))):
            raise missing_value(number - missing)
        row = data[start:end].rstrip(b"\r ")
        if headings:
            _refuse_empty_cell(headings[-1], row, number)
        next_row = lines[top + 1] if top + 1 < len(lines) else b""
        if re.fullmatch(rb"\d+,", row) and re.match(rb"\d+,.*\.", next_row):
            raise BadFile(f"line {number} has no value after its index")
        found.append(_layout(separator, start, number, headings, lines[first : first + _SAMPLE]))
    # A header of two cells shows that the comma parts columns.
    return found[:1] if found[0].names or found[0].start != found[-1].start else found


def _layout(
    separator: bytes, start: int, number: int, headings: list[bytes], sample: list[bytes]
) -> Layout:
    rows = [split(line, separator) for line in sample]
    # A spreadsheet's table need not start in its first column.
    margin = min(next((i for i, cell in enumerate(row) if cell), 0) for row in rows)
    width = len(rows[0]) - margin
    names: list[bytes] = []
    for heading in reversed(headings[-2:]):  # the lower one may give the units
        cells = split(heading, separator)[margin:]
        # R gives the column of its quoted row numbers no name.
        if len(cells) == width - 1 > 0 and re.match(rb'"1"\s+[^"]', sample[0]):
            cells = [b"", *cells]
        names = cells if len(cells) == width else names
    has_index = width > 1 and bool(names) and names[0] in (b"", b"Unnamed: 0")
    if has_index and text.is_number(rows[0][margin]) and not _could_be_labels(rows, margin):
        has_index = False
    if has_index:
        names, width = names[1:], width - 1
    shown = tuple(name.decode(errors="replace") for name in names)
    return Layout(separator, start, number, width, bool(headings), shown, has_index, margin)


def _refuse_empty_cell(header: bytes, row: bytes, number: int) -> None:
    """A separator at a line's end is harmless, unless the header names a column after it."""
    if (mark := row[-1:]) in (b",", b";", b"\t"):
        names, filled = split(header, mark), len(split(row, mark))
        if filled < len(names) <= row.count(mark) + 1:
            raise BadFile(f"line {number} has no value under {quoted(names[filled])}")


def _could_be_labels(rows: list[list[bytes]], margin: int) -> bool:
    labels = [row[margin] for row in rows if len(row) > margin]
    return len(set(labels)) == len(labels)


def _count(cells: list[bytes]) -> bool:
    return any(cells == [b"%d" % (i + first) for i in range(len(cells))] for first in (0, 1))


def _words(line: bytes) -> list[bytes]:
    return re.findall(rb"[^\s,;|\"']+", line[:10_000])


def _is_numbers(line: bytes) -> bool:
    words = _words(line)
    return all(map(text.is_value, words[:-1] if len(line) > 10_000 else words))


def _has_labels(header: bytes, row: bytes, is_first: bool) -> bool:
    """Whether a header with an empty first cell stands above a row with a label and numbers."""
    if not (mark := re.match(rb'(?:"")?([,;\t])', header)):
        return False
    names, cells = split(header, mark[1]), split(row, mark[1])
    if is_first and names == [b"", b"0"] and cells == [b"0"]:
        return True  # the first value is missing
    if not len(names) == len(cells) > 1 or not cells[0] or not all(map(text.is_value, cells[1:])):
        return False
    # Other numbers would be a row whose first value is missing.
    is_numbered = _count(names[1:]) if len(names) > 2 else is_first and names[1] == b"0"
    is_mistyped = len(names) == 2 and _MISTYPED_DECIMAL.fullmatch(names[1])
    return is_numbered or not (is_mistyped or any(map(text.is_value, names)))


def _is_stacked(header: bytes, row: bytes) -> bool:
    """pandas' `stack` gives two columns of labels, and calls the values 0 if they have no name."""
    if not (mark := re.search(rb"[,;\t]", header)):
        return False
    names, cells = split(header, mark[0]), split(row, mark[0])
    if not len(names) == len(cells) == 3 or not (cells[0].isdigit() and cells[1].isdigit()):
        return False
    if any(text.is_value(name) or MISSING.fullmatch(name) for name in names[:2]):
        return False
    if not any(names[:2]):
        return names[2] == b"0" or not text.is_value(names[2])
    return all(names) and names[2] == b"0"


def _is_spoiled_row(line: bytes, first_row: bytes, separator: bytes) -> bool:
    """What could be a row of values, even a spoiled or a missing one, is no heading."""
    cells, row = split(line, separator), split(first_row, separator)
    while cells and row and not cells[0] and not row[0]:  # a margin
        cells, row = cells[1:], row[1:]
    width = len(row)
    if not cells or not cells[0] or (width > 2 and cells[0].isalpha() and _count(cells[1:])):
        return False
    if all(MISSING.fullmatch(cell) for cell in cells):
        return True
    if len(cells) == width > 1 and any(map(text.is_value, cells)):
        is_title = separator == BLANKS and sum(map(bytes.isalpha, cells)) > 1
        return not is_title and cells[0] != b"Unnamed: 0"
    if width == 1 and len(words := line.split()) == 2 and text.is_value(words[1]):
        return True  # as in "about 7"
    if _has_typo(cells, width):
        return True
    is_prose = len(re.findall(rb"[^\W\d]{3,}", line)) > 1
    return _starts_as_number(b" ".join(cells)) and not is_prose


def _starts_as_number(cell: bytes) -> bool:
    return bool(_STARTS_AS_NUMBER.match(cell.decode(errors="replace")))


def _has_typo(cells: list[bytes], width: int) -> bool:
    """A letter that looks like a digit, or a spoiled number with a remark after it."""
    if width == 1:
        return bool(_MISTYPED_DECIMAL.fullmatch(cells[0]))
    numbers = cells[:width]
    looks_like_a_row = len(cells) > width and all(map(_starts_as_number, numbers))
    return looks_like_a_row and not all(map(text.is_value, numbers))


def _separators(sample: list[bytes]) -> list[bytes]:
    first = sample[0]
    for separator in (b";", b"|"):
        if separator in first.lstrip(b";"):
            return [separator]
    bare = re.sub(rb'"[^"]*"', b"0", first).lstrip(b"; \t")
    if re.search(rb",\s|\s,", bare):
        return [b","]
    if len(bare.split()) > 1:
        return [b"\t" if b" " not in bare and b"\t\t" not in bare else BLANKS]
    if b"," not in bare:
        return [NOTHING]
    if bare.startswith(b",") or not all(map(text.is_value, sample)):
        return [b","]
    is_decimal = any(b"," not in line or _CANNOT_BE_TWO_INTEGERS.search(line) for line in sample)
    return [NOTHING] if is_decimal else [b",", NOTHING]
