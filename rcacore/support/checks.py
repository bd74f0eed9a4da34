"""Checks on a caller's arguments, each with an error that says what would work."""

import math
import operator
from collections.abc import Collection

from rcacore.errors import SettingError


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise SettingError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def check_count(name: str, value: int, least: float = -math.inf) -> int:
    """Refuse all but a whole number of at least `least`, and return that as a plain int."""
    try:
        count = operator.index(value)
    except TypeError:
        raise SettingError(f"{name} must be a whole number, not {value!r}.") from None
    if count < least:
        raise SettingError(f"{name} must be at least {least}, not {count}.")
    return count
