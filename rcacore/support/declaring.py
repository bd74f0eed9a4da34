"""The means to declare an option as a field of a dataclass, and to read such declarations back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from types import UnionType
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

from rcacore.errors import SettingError
from rcacore.support.checks import check_choice, check_count

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Option:
    """Marks a field as one that users may choose, with its help and its range.

    `worked_out` describes the default, if it depends on more than the frequency.
    """

    help: str
    least: float = -math.inf
    most: float = math.inf
    worked_out: str = ""


@dataclass(frozen=True, eq=False)
class ByFrequency:
    """A default for each frequency. Those that are not named take the slowest one's."""

    values: Mapping[str, object]

    def at(self, frequency: str) -> object:
        return self.values.get(frequency.replace("-", "_"), [*self.values.values()][-1])


def by_frequency(**values: _Value) -> _Value:
    """Stands in a dataclass for a default that `default_of` picks. Name the fastest first."""
    return cast(_Value, ByFrequency(values))


def default_of(settings: type, name: str, frequency: str) -> Any:
    """The default of one option in a class of settings, or None if it has none there."""
    default = getattr(settings, name, None)
    return default.at(frequency) if isinstance(default, ByFrequency) else default


@dataclass(frozen=True)
class Declaration:
    """All that is known of one option. `holders` are the classes of settings that have it."""

    name: str
    type: Any
    option: Option
    holders: tuple[Any, ...]

    @property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.type)

    @property
    def allowed(self) -> str:
        """Its range or its choices, in words. Empty if other options set its limits."""
        least, most = self.option.least, self.option.most
        if most < math.inf:
            return f"{least:g} to {most:g}"
        return f"at least {least:g}" if least > -math.inf else ", ".join(self.choices)

    @property
    def default(self) -> str:
        """Its default, in words."""
        own = {each.label: getattr(each, self.name, None) for each in self.holders}
        if self.option.worked_out or any(isinstance(each, ByFrequency) for each in own.values()):
            return self.option.worked_out or "by frequency"
        texts = {label: v if isinstance(v, str) else f"{v:g}" for label, v in own.items()}
        if len(distinct := set(texts.values())) == 1:
            return distinct.pop()
        return ", ".join(f"{text} for {label}" for label, text in texts.items())

    def check(self, value: Any) -> Any:
        """Refuse a value of the wrong type or range. A whole number comes back as a plain int."""
        if self.choices:
            check_choice(self.name, value, self.choices)
            return value
        if self.type is int:
            value = check_count(self.name, value)
        elif not isinstance(value, Real):
            raise SettingError(f"{self.name} must be a number, not {value!r}.")
        if not self.option.least <= value <= self.option.most:
            raise SettingError(f"{self.name} must be {self.allowed}, not {value}.")
        return value


def collect(*classes: Any) -> dict[str, Declaration]:
    """The options that these dataclasses declare, by name. Each class has a `label`."""
    found: dict[str, Declaration] = {}
    for holder in classes:
        for field in fields(holder):
            if get_origin(field.type) is Annotated:
                own_type, option = get_args(field.type)
                if isinstance(own_type, UnionType):
                    own_type = get_args(own_type)[0]  # Without its None.
                others = found[field.name].holders if field.name in found else ()
                found[field.name] = Declaration(field.name, own_type, option, (*others, holder))
    return found
