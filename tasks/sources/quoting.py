"""Quote a file or a service in a message."""

from collections.abc import Sequence

from rcawatch.tasks.support.text import one_line

_MOST_LISTED = 20


def excerpt(text: str, most: int = 60) -> str:
    """The start of a text of any length, on one line."""
    return one_line(text[:most]).strip() + "…" * (len(text) > most)


def listed(names: Sequence[str]) -> str:
    shown = [repr(name[:60]) for name in names if name]
    more = f" and {len(shown) - _MOST_LISTED:,} more" if len(shown) > _MOST_LISTED else ""
    return (", ".join(shown[:_MOST_LISTED]) + more) or "a header's names, once there is a header"
