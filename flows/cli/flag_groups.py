"""Let several commands share a group of flags, which each receives as one argument."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any, Self

_Command = Callable[..., None]


@dataclass(frozen=True)
class FlagGroup:
    """Typer's parameters, and what gathers their values."""

    parameters: Sequence[Parameter]
    gather: Callable[..., object]

    @classmethod
    def of(cls, options: type) -> Self:
        """The group of a dataclass whose fields are annotated for Typer."""
        return cls(list(signature(options).parameters.values()), options)


def takes(**groups: FlagGroup) -> Callable[[_Command], _Command]:
    """Show Typer each group's flags, in place of the command's parameter of that name."""

    def expand(command: _Command) -> _Command:
        parameters = [
            each.replace(kind=Parameter.KEYWORD_ONLY)
            for name, own in signature(command).parameters.items()
            for each in (groups[name].parameters if name in groups else [own])
        ]

        @wraps(command)
        def expanded(**given: Any) -> None:
            gathered = {
                name: group.gather(**{each.name: given.pop(each.name) for each in group.parameters})
                for name, group in groups.items()
            }
            command(**gathered, **given)

        expanded.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
        expanded.__annotations__ = {each.name: each.annotation for each in parameters}
        return expanded

    return expand
