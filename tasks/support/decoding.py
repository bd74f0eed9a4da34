"""Bytes to text, for files as editors and spreadsheets save them."""

import codecs
import logging
import re

logger = logging.getLogger(__name__)

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Another script read as Windows-1252 gives long runs of accents, or symbols that words lack.
_NOT_WESTERN = re.compile(
    "[\xc0-\xff]{4}|[^\0-\x7f\xc0-\xff\xa0œŒšŠžŽ€£°µ²³±«»ºª®©§·…•†‡\u2013\u2014\u2018\u2019“”„]"
)


class DecodingError(ValueError):
    """Bytes that are no text. Its message names the first line that cannot be read."""


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """Turn a file's bytes into text.

    By its byte-order mark, or `encoding`, or as UTF-8, or else as Windows-1252 if that fits.
    """
    known = next((codec for mark, codec in _MARKS if content.startswith(mark)), encoding)
    codec = known or _unmarked_utf16(content) or "utf-8"
    try:
        return content.decode(codec).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    # Sound UTF-8 beside a stray byte is a damaged file, not another encoding.
    if not known and content.decode(errors="ignore").isascii():
        western = content.decode("cp1252", errors="replace")
        if not _NOT_WESTERN.search(western):
            logger.warning("%s is not UTF-8, so it is read as Windows-1252.", name)
            return western
    raise DecodingError(f"line {line} is not {codec.upper()} text")


def _unmarked_utf16(content: bytes) -> str | None:
    """The codec of UTF-16 that has no byte-order mark, or None.

    In UTF-16, digits and Latin letters have a zero for every other byte.
    """
    start = content[:400]
    for zeros, codec in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return codec
    return None
