"""Recognising a file by its content, and opening it with the right reader."""

import functools
import re
from collections.abc import Callable
from typing import Any

from ssa_explorer.matrices.formats import (
    archives,
    harwell_boeing,
    matlab,
    matrix_market,
    number_list,
    numpy_files,
    text,
)
from ssa_explorer.matrices.formats.common import BadFile, Contents, Data, Wanted, printable

_MOST_LAYERS = 4
_ENDINGS = re.compile(r"(\.(mtx|mm|npy|npz|mat|rb|hb|[rcpi][suhzr]a|txt|csv|gz|bz2|xz))+$", re.I)
_MISTAKEN = (
    (rb"\s*<(!doctype|html|head|body|\?xml|!--)", "it is a web page, as a failed download leaves"),
    (rb"version https://git-lfs", "it is only a Git LFS pointer to the real file"),
    (rb"# Created by Octave", "it is in Octave's text format, so save it again with save -v7"),
    (rb"\s*\Z", "it is empty"),
)


class _Unknown(BadFile):
    """In an archive, a file like this is a note beside the data."""


def is_plain_matrix_market(data: Data) -> bool:
    """True where the file will reach no parser that damaged input could crash or hang."""
    return data[:14] == b"%%MatrixMarket" and b"\0" not in data[:1024]


def open_contents(data: Data, wanted: Wanted) -> Contents:
    if is_plain_matrix_market(data):
        return _single(matrix_market.read(text.decoded(data)))
    return _open(data[:], archives.Unpacker(), wanted.is_vector, 0)


def _single(value: Any) -> Contents:
    return Contents({"A": lambda: value}, "A")


def _open(data: bytes, unpacker: archives.Unpacker, lists: bool, layer: int) -> Contents:
    if layer > _MOST_LAYERS:
        raise BadFile("it is packed in too many layers")
    if archives.is_compressed(data):
        return _open(unpacker.decompressed(data), unpacker, lists, layer + 1)
    if numpy_files.recognises(data):
        return _single(numpy_files.read(data))
    if matlab.recognises(data):
        return matlab.read(data)
    if archives.is_archive(data):
        members = unpacker.members(data)
        if numpy_files.is_sparse(members):
            return _single(numpy_files.read_sparse(members))
        if "xl/workbook.xml" in members:
            raise BadFile("it is an Excel workbook, so save a vector as CSV instead")
        return _gather(members, lambda member: _open(member, unpacker, lists, layer + 1))
    if matlab.is_plain_hdf5(data):
        raise _Unknown("it is an HDF5 file that MATLAB did not write, so its layout is unknown")
    return _open_text(text.decoded(data), lists)


def _open_text(data: Data, lists: bool) -> Contents:
    if matrix_market.recognises(data):
        return _single(matrix_market.read(data))
    if harwell_boeing.recognises(data):
        return harwell_boeing.read(data)
    for pattern, cause in _MISTAKEN:
        if re.match(pattern, data, re.IGNORECASE):
            raise _Unknown(cause)
    if lists and not re.search(rb"[\x01-\x08]", data[:1024]):
        return _single(number_list.read(data))
    if re.match(rb"(\s*[%#].*\n){0,100}\s*\d+\s+\d+", data[:4096]):
        raise _Unknown(
            "it lacks a first line such as %%MatrixMarket matrix coordinate real general"
        )
    raise _Unknown(
        "it is no Matrix Market, MATLAB, NumPy, SciPy, Harwell–Boeing or Rutherford–Boeing file"
    )


def _gather(members: dict[str, bytes], open_member: Callable[[bytes], Contents]) -> Contents:
    """An archive's members as variables. The collection's `name_b` and the like go with `name`."""
    variables: dict[str, Callable[[], Any]] = {}
    mains: dict[str, str | None] = {}
    for path, data in members.items():
        try:
            contents = open_member(data)
        except _Unknown:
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
        mains[label] = label if contents.main else None
    shortest = min(mains, key=len, default="")
    is_bundle = all(label == shortest or label.startswith(f"{shortest}_") for label in mains)
    is_npz = all(path.endswith(".npy") for path in members)
    return Contents(variables, mains.get(shortest) if is_bundle and not is_npz else None)


def _raise(error: BadFile) -> None:
    raise error
