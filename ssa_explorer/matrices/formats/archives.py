"""Compressed files and archives, unpacked in memory and never beyond the limit."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

from ssa_explorer.matrices.formats.common import BadFile, check_unpacked

_MOST_MEMBERS = 10_000
_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}


def is_compressed(data: bytes) -> bool:
    return data.startswith(tuple(_COMPRESSIONS))


def is_archive(data: bytes) -> bool:
    return data[:4] in (b"PK\3\4", b"PK\5\6") or data[257:262] == b"ustar"


class Unpacker:
    """Counts everything unpacked from one file, at any depth, against one limit."""

    def __init__(self) -> None:
        self._total = 0

    def decompressed(self, data: bytes) -> bytes:
        opener = next(opener for mark, opener in _COMPRESSIONS.items() if data.startswith(mark))
        return self._drain(opener(io.BytesIO(data)))

    def members(self, data: bytes) -> dict[str, bytes]:
        """Regular files only: a link in an archive is never followed."""
        found = self._zip_members(data) if data[:2] == b"PK" else _tar_members(data)
        # macOS adds a hidden twin of each file.
        return {name: found[name] for name in found if not name.split("/")[-1].startswith(".")}

    def _zip_members(self, data: bytes) -> dict[str, bytes]:
        try:
            archive = zipfile.ZipFile(io.BytesIO(data))
        except zipfile.BadZipFile:
            raise BadFile("it is a zip or npz file that is cut short") from None
        files = [info for info in archive.infolist() if not info.is_dir()]
        _check_count(len(files))
        check_unpacked(self._total + sum(info.file_size for info in files))
        if any(info.flag_bits & 1 for info in files):
            raise BadFile("it is protected by a password")
        return {info.filename: self._drain(archive.open(info)) for info in files}

    def _drain(self, stream: Any) -> bytes:
        unpacked = io.BytesIO()
        try:
            while block := stream.read(2**20):
                self._total += len(block)
                check_unpacked(self._total)
                unpacked.write(block)
        except EOFError:
            raise BadFile("it is a compressed file that is cut short") from None
        except (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
            raise BadFile("its compressed data is damaged") from None
        return unpacked.getvalue()


def _tar_members(data: bytes) -> dict[str, bytes]:
    found = {}
    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            for count, member in enumerate(archive, 1):
                _check_count(count)
                if member.isfile() and not member.issparse():
                    check_unpacked(member.size)
                    start = member.offset_data
                    found[member.name] = data[start : start + member.size]
            # Without its closing block, an archive may have lost whole members.
            is_whole = data[archive.offset : archive.offset + 512] == bytes(512)
    except tarfile.ReadError:
        is_whole = False
    if not is_whole:
        raise BadFile("it is a tar archive that is cut short or damaged")
    return found


def _check_count(members: int) -> None:
    if members > _MOST_MEMBERS:
        raise BadFile(f"it holds more than {_MOST_MEMBERS:,} files")
