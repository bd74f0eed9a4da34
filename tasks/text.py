"""Wording shared by the email, the report and the terminal."""

import re
import unicodedata

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")


def one_line(text: str) -> str:
    """Users' text without line breaks or terminal escapes."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def composed(text: str) -> str:
    """With each accent joined to its letter. macOS stores them apart, which looks the same."""
    return unicodedata.normalize("NFC", text)


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 or noun.endswith("s") else "s")
