"""A few of many, for a check that need not look at them all."""

from collections.abc import Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


def even_spread(items: Sequence[_Item], most: int) -> Sequence[_Item]:
    """At most this many, evenly spaced from the first."""
    return items[:: -(-len(items) // most)]
