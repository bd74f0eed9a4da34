"""Checks on a caller's settings that several procedures share."""

import operator
from collections.abc import Collection

from rcacore.errors import SettingError

DEFAULT_ALPHA = 0.05
_SMALLEST_ALPHA, _LARGEST_ALPHA = 0.001, 0.2


def check_alpha(alpha: float) -> None:
    if not _SMALLEST_ALPHA <= alpha <= _LARGEST_ALPHA:
        raise SettingError(f"alpha must be {_SMALLEST_ALPHA} to {_LARGEST_ALPHA}, not {alpha}.")


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise SettingError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def check_count(name: str, value: int, least: int) -> int:
    """`value` as a plain int."""
    try:
        count = operator.index(value)
    except TypeError:
        raise SettingError(f"{name} must be a whole number, not {value!r}.") from None
    if count < least:
        raise SettingError(f"{name} must be at least {least}, not {count}.")
    return count
