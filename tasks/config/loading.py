"""Read the config file, and say what is wrong with it in the file's own terms."""

from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from rcawatch.tasks.config.places import read_tables
from rcawatch.tasks.config.schema import Config
from rcawatch.tasks.errors import UsageError

# pydantic speaks of Python's types; these are TOML's.
_REWORDED = {
    "missing": "is required.",
    "tuple_type": "must be a list, in [brackets].",
    "model_type": "must be a table.",
    "dict_type": "must be a table, in {braces}.",
}


def load_config(path: Path) -> Config:
    try:
        return Config.model_validate(read_tables(path)).located_at(path.absolute())
    except ValidationError as error:
        raise UsageError(f"{path}: {describe_problems(error)}") from None


def describe_problems(error: ValidationError) -> str:
    return " ".join(map(_describe, error.errors()))


def _describe(problem: ErrorDetails) -> str:
    # Entries are counted from 1, as a reader of the file would count them.
    place = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in problem["loc"])
    message = _REWORDED.get(problem["type"], problem["msg"].removeprefix("Value error, "))
    return f"{place[1:]}: {message.rstrip('.')}.".removeprefix(": ").replace("?.", "?")
