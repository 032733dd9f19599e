"""Encodings, line ends and numbers, as editors, spreadsheets and Fortran write them."""

import codecs
import math
import re
from collections.abc import Iterator

from ssa_explorer.matrices.formats.common import BadFile, Data, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOK_ALIKES = {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u200b": "", "\ufeff": ""}
# Fortran drops the letter from an exponent of three digits, as in 1.5-100.
_NUMBER = re.compile(rb"([-+]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eEdDqQ]([-+]?\d+)|([-+]\d{3}))?")
_NOT_FINITE = re.compile(rb"[-+]?(?:nan(?:\(\w*\))?|inf(?:inity)?|1\.#[a-z]+\d*)", re.IGNORECASE)
# Neither 5% nor 1.#INF nor a spreadsheet's #N/A or #DIV/0! is a comment.
_COMMENT = re.compile(rb"(?:^|\s)(?:%|#(?!N/A\b|[A-Z/0]+[!?]))")
_COMPLEX = re.compile(rb"(.*?[^eEdD])??([-+]?[\d.,]+(?:[eEdD][-+]?\d+)?)(?:\*?[ijI]|im)")
_GROUPED = re.compile(rb"[-+]?\d{1,3}(?:(?:,\d{3})+(?:\.\d*|,\d{3})|(?:\.\d{3})+,\d*)")
_MAYBE_THOUSANDS = re.compile(rb"[-+]?[1-9]\d{0,2},\d{3}")


def decoded(data: Data) -> Data:
    """The text in an ASCII-compatible encoding, with a line feed in each line end."""
    head = data[:4]
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if not encoding and re.fullmatch(rb"([^\0]\0){2}|(\0[^\0]){2}", head):
        encoding = "utf-16-le" if head[0] else "utf-16-be"
    if encoding:
        try:
            data = str(data, encoding).encode()
        except UnicodeError:
            raise BadFile(
                f"it starts as {encoding.upper()} text, but is cut short or damaged"
            ) from None
    elif head.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if re.search(rb"\r[^\r\n]", data[: 2**16]):
        data = data[:].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data[-1:] in (b"\0", b"\x1a"):
        # Padding after a line's end is harmless. Within a line it may stand for lost digits.
        unpadded = data[:].rstrip(b"\0")
        if unpadded.endswith((b"\n", b"\x1a")):
            data = unpadded.rstrip(b"\x1a")
    return data


def lines(data: Data, start: int = 0, number: int = 1) -> Iterator[tuple[int, bytes, int]]:
    """Each line's number, its text without the line end, and where the next line starts."""
    while start < len(data):
        end = data.find(b"\n", start)
        end = len(data) if end < 0 else end
        yield number, data[start:end].rstrip(b"\r"), end + 1
        start, number = end + 1, number + 1


def tidy(line: bytes, number: int) -> bytes:
    """A line of numbers without its comment, and with what only looks like ASCII made so."""
    if b"%" in line or b"#" in line:
        line = _COMMENT.split(line, 1)[0]
    if b"\0" in line:
        raise BadFile(f"line {number} holds NUL bytes, as a damaged copy does")
    if not line.isascii():
        for letter, plain in _LOOK_ALIKES.items():
            line = line.replace(letter.encode(), plain.encode())
        line = line.replace(b"\xa0", b" ") if line.replace(b"\xa0", b"").isascii() else line
    return line.strip()


def not_finite(line: int) -> BadFile:
    return BadFile(f"line {line} holds NaN or Inf, or a number too large for double precision")


def is_number(token: bytes) -> bool:
    return bool(_NUMBER.fullmatch(token.replace(b",", b".")) or _NOT_FINITE.fullmatch(token))


def complex_parts(token: bytes) -> tuple[bytes, bytes] | None:
    # Python puts a complex number in brackets; around a real one they may mean a minus.
    match = _COMPLEX.fullmatch(token.strip(b"()")) if len(token) < 100 else None
    if not match or (match[1] and match[2][:1] not in b"+-"):
        return None
    return match[1] or b"0", match[2]


def is_value(token: bytes) -> bool:
    """A real or a complex number."""
    return all(map(is_number, complex_parts(token) or [token]))


def to_float(token: bytes, line: int) -> float:
    """A finite number in the spelling of C or of Fortran."""
    try:
        value = float(token.replace(b"_", b"?"))
    except ValueError:
        match = _NUMBER.fullmatch(token)
        if match and (match[2] or b"." in token):
            value = float(match[1] + b"e" + (match[2] or match[3]))
        elif _NOT_FINITE.fullmatch(token):
            value = math.nan
        else:
            raise BadFile(f"line {line} has {quoted(token)} where a number belongs") from None
    if not math.isfinite(value):
        raise not_finite(line)
    return value


class Decimals:
    """Reads one file's numbers, which may have decimal commas if nothing leaves that in doubt."""

    def __init__(self) -> None:
        self._first_comma: tuple[int, bytes] | None = None
        self._has_point = False
        self._comma_is_certain = False

    def read(self, token: bytes, line: int) -> float:
        if b"," not in token:
            self._has_point = self._has_point or b"." in token
            return to_float(token, line)
        if _GROUPED.fullmatch(token):
            raise BadFile(
                f"{quoted(token)} on line {line} has a comma or a point between thousands, "
                "so save the numbers without them"
            )
        if not is_number(token):
            raise BadFile(f"line {line} has {quoted(token)} where a number belongs")
        self._first_comma = self._first_comma or (line, token)
        self._comma_is_certain = self._comma_is_certain or not _MAYBE_THOUSANDS.fullmatch(token)
        return to_float(token.replace(b",", b"."), line)

    def finish(self) -> None:
        if self._first_comma and (self._has_point or not self._comma_is_certain):
            line, token = self._first_comma
            raise BadFile(
                f"the comma in {quoted(token)} on line {line} could mark decimals or thousands, "
                "so write decimal points only"
            )
