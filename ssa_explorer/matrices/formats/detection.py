"""Recognising a file by its content, and opening it with the right reader."""

import functools
import re
from collections.abc import Callable
from typing import Any

from ssa_explorer.matrices.formats import (
    archives,
    foreign,
    matlab,
    matrix_market,
    numpy_files,
    tables,
    text,
)
from ssa_explorer.matrices.formats.common import (
    BadFile,
    Contents,
    Data,
    UnknownFile,
    Wanted,
    printable,
    single,
)
from ssa_explorer.matrices.formats.file_formats import FILE_FORMATS, Reader

_MOST_LAYERS = 4
_ANY_ENDING = "|".join(file_format.endings for file_format in FILE_FORMATS)
_ENDINGS = re.compile(rf"(\.({_ANY_ENDING}))+$", re.IGNORECASE)


def is_plain_matrix_market(data: Data) -> bool:
    """True where the file will reach no parser that damaged input could crash or hang."""
    return data[:14] == b"%%MatrixMarket" and b"\0" not in data[:1024]


def open_contents(data: Data, wanted: Wanted) -> Contents:
    if is_plain_matrix_market(data):
        return single(matrix_market.read(text.decoded(data)))
    return _open(data[:], archives.Unpacker(), wanted, 0)


def _reader_of(data: Data, *, is_text: bool) -> Reader | None:
    for file_format in FILE_FORMATS:
        reader = file_format.reader
        if reader and reader.is_text == is_text and reader.recognises(data):
            return reader
    return None


def _open(data: bytes, unpacker: archives.Unpacker, wanted: Wanted | None, layer: int) -> Contents:
    """With nothing `wanted`, plain tables are passed over."""
    if layer > _MOST_LAYERS:
        raise BadFile("it is packed in too many layers")
    if archives.is_compressed(data):
        return _open(unpacker.decompressed(data), unpacker, wanted, layer + 1)
    if reader := _reader_of(data, is_text=False):
        return reader.read(data)
    if archives.is_archive(data):
        return _open_archive(unpacker.members(data), unpacker, wanted, layer + 1)
    if matlab.is_plain_hdf5(data):
        raise UnknownFile("it is an HDF5 file that MATLAB did not write, so its layout is unknown")
    return _open_text(text.decoded(data), wanted)


def _open_archive(
    members: dict[str, bytes], unpacker: archives.Unpacker, wanted: Wanted | None, layer: int
) -> Contents:
    if numpy_files.is_sparse(members):
        return single(numpy_files.read_sparse(members))
    wants_matrix = not (wanted and wanted.is_vector)
    foreign.refuse_by_members(members, wants_matrix)
    # Beside a matrix in a format of its own, tables are notes such as the names of its nodes.
    if wants_matrix:
        contents = _gather(members, lambda member: _open(member, unpacker, None, layer))
        if contents.variables or not wanted:
            return contents
    return _gather(members, lambda member: _open(member, unpacker, wanted, layer))


def _open_text(data: Data, wanted: Wanted | None) -> Contents:
    if reader := _reader_of(data, is_text=True):
        return reader.read(data)
    foreign.refuse_by_beginning(data)
    if re.match(rb"\s*\Z", data):
        raise UnknownFile("it is empty")
    if wanted and not re.search(rb"[\x01-\x08]", data[:1024]):
        return tables.read(data, wanted)
    *others, last = (name for file_format in FILE_FORMATS for name in file_format.names)
    raise UnknownFile(f"it is no {', '.join(others)} or {last} file, and no plain table")


def _gather(members: dict[str, bytes], open_member: Callable[[bytes], Contents]) -> Contents:
    """An archive's members as variables. The collection's `name_b` and the like go with `name`."""
    variables: dict[str, Callable[[], Any]] = {}
    notes: dict[str, str] = {}
    mains: dict[str, str | None] = {}
    caution = ""
    for path, data in members.items():
        try:
            contents = open_member(data)
        except UnknownFile:
            continue
        except BadFile as error:
            if path.lower().endswith(".txt") and not matrix_market.recognises(data):
                continue
            # It matters only if this member turns out to be needed.
            fault = BadFile(f"in {printable(path.split('/')[-1])}, {error}")
            contents = Contents({"A": functools.partial(_raise, fault)}, "A")
        stem = _ENDINGS.sub("", path.split("/")[-1])
        label = path if stem in mains else stem
        names = {key: f"{label}.{key}" for key in contents.variables}
        if contents.main:
            names[contents.main] = label
        variables |= {names[key]: load for key, load in contents.variables.items()}
        notes |= {names[key]: note for key, note in contents.notes.items()}
        caution = caution or contents.caution
        mains[label] = label if contents.main else None
    shortest = min(mains, key=len, default="")
    is_bundle = all(label == shortest or label.startswith(f"{shortest}_") for label in mains)
    is_npz = all(path.endswith(".npy") for path in members)
    main = mains.get(shortest) if is_bundle and not is_npz else None
    return Contents(variables, main, notes, caution=caution if len(variables) == 1 else "")


def _raise(error: BadFile) -> None:
    raise error
