"""Wording shared by the email, the report and the terminal."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")
# Not the calendar module's, which follow the locale.
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August"),
    *("September", "October", "November", "December"),
)


def one_line(text: str) -> str:
    """Users' text without line breaks or terminal escapes."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def composed(text: str) -> str:
    """Join each accent to its letter. macOS stores them apart, which looks the same.

    Also without NULs, which PostgreSQL cannot store.
    """
    return unicodedata.normalize("NFC", text.replace("\0", ""))


def group_key(name: str) -> str:
    """The same for a group's name however it is capitalised or typed."""
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".")


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 or noun.endswith("s") else "s")


def some_of(names: Sequence[str], most: int = 3) -> str:
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def readable(number: float) -> str:
    """To six figures, with no exponent unless it is huge or tiny."""
    return f"{number:,.0f}" if 1e5 <= abs(number) < 1e15 else f"{number:,.6g}"


def describe_watch(counts: Mapping[str, int]) -> str:
    """Say how many series are watched, from the number with each status."""
    others = [
        f"{counts[status]:,} {status.replace('_', ' ')}"
        for status in ("failed", "suspect", "stale", "training", "too_small")
        if counts.get(status)
    ]
    total = count_of(sum(counts.values()), "series")
    watched = f"Watching {counts.get('monitoring', 0):,} of {total}"
    return f"{watched}; {', '.join(others)}." if others else f"{watched}."
