"""Quote a file or a service in a message."""

from rcawatch.tasks.support.text import one_line


def excerpt(text: str, most: int = 60) -> str:
    """The start of a text of any length, on one line."""
    return one_line(text[:most]).strip() + "…" * (len(text) > most)
