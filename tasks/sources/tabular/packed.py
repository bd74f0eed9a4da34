"""Unpack a compressed file, or the table in a zip archive, once it is known to fit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.quoting import excerpt, listed

_ZIP = re.compile(rb"PK\x03\x04|PK\x05\x06")
_STREAMS: dict[re.Pattern[bytes], Callable[[io.BytesIO], io.BufferedIOBase]] = {
    re.compile(rb"\x1f\x8b"): lambda packed: gzip.GzipFile(fileobj=packed),
    re.compile(rb"BZh\d1AY&SY"): bz2.BZ2File,
    re.compile(rb"\xfd7zXZ"): lzma.LZMAFile,
}
# A password is a RuntimeError, and so is an unknown method.
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
_WORKBOOK_PARTS = re.compile(r"\[content_types\]\.xml|mimetype|content\.xml|xl[/\\].*", re.I)
_TABLE_NAME = re.compile(r"\.(?:[ct]sv|tab|txt|dat|\w*json\w?|xls\w?|ods|parquet|gz|xz)$", re.I)
_COMPANION_NAME = re.compile(r"meta_?data|read_?me|licen[cs]e|codebook|dictionary|notes", re.I)
_CHUNK_BYTES = 1 << 22


def is_packed(content: bytes) -> bool:
    """A workbook is a zip archive too, but is not one to unpack."""
    if not _ZIP.match(content):
        return any(start.match(content) for start in _STREAMS)
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (*_DAMAGE, zipfile.BadZipFile):
        return False
    return not any(map(_WORKBOOK_PARTS.fullmatch, names))


def unpack(content: bytes, sheet: str | None, most_bytes: int) -> tuple[bytes, str | None]:
    """What it holds, and `sheet` unless that named the archive's file."""
    try:
        for start, opener in _STREAMS.items():
            if start.match(content):
                return _read(lambda: opener(io.BytesIO(content)), most_bytes), sheet  # noqa: B023
        archive = zipfile.ZipFile(io.BytesIO(content))
        member, sheet = _choose(archive, sheet)
        _check_size(member.file_size, most_bytes)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # Python unpacks the others without a bound, whatever size the archive states.
            raise NotImplementedError("an unusual method of compression")
        return _read(lambda: archive.open(member), most_bytes), sheet
    except (*_DAMAGE, zipfile.BadZipFile) as error:
        raise SourceError(
            f"it cannot be unpacked ({excerpt(str(error), 120)}). Download it again, or unpack "
            "it first."
        ) from None


def _read(opened: Callable[[], IO[bytes] | io.BufferedIOBase], most_bytes: int) -> bytes:
    # Measured first, so that what is too large is never held.
    size = 0
    with opened() as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            _check_size(size := size + len(chunk), most_bytes)
    with opened() as stream:
        return stream.read(size)


def _check_size(size: int, most_bytes: int) -> None:
    limits.check_limit(size, most_bytes, "bytes once unpacked")


def _choose(archive: zipfile.ZipFile, sheet: str | None) -> tuple[zipfile.ZipInfo, str | None]:
    # macOS adds a hidden twin of each file.
    files = {
        each.filename: each
        for each in archive.infolist()
        if each.file_size and not PurePosixPath(each.filename).name.startswith(".")
    }
    if not files:
        raise SourceError("the archive is empty. Check the export that made it.")
    if sheet is not None:
        named = [name for name in files if f"/{name}".casefold().endswith(f"/{sheet}".casefold())]
        if sheet in files or len(named) == 1:
            return files.get(sheet) or files[named[0]], None
    tables = [name for name in files if _TABLE_NAME.search(name)] or list(files)
    tables = [name for name in tables if not _COMPANION_NAME.search(name)] or tables
    if len(tables) > 1:
        raise SourceError(
            f"the archive holds several tables. Give sheet (--sheet) as one of {listed(tables)}."
        )
    return files[tables[0]], sheet
