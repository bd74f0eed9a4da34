"""Read the config file, and say what is wrong with it in the file's own terms."""

import os
import tomllib
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from rcawatch.tasks.config.schema import Config
from rcawatch.tasks.decoding import DecodingError, decode
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.secrets import DATABASE_URL

CONFIG_NAME = "rcawatch.toml"

# pydantic speaks of Python's types; these are TOML's.
_REWORDED = {
    "missing": "is required.",
    "tuple_type": "must be a list, in [brackets].",
    "model_type": "must be a table.",
    "dict_type": "must be a table, in {braces}.",
}


def load_config(path: Path) -> Config:
    try:
        text = decode(path.read_bytes(), str(path))
        tables = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except FileNotFoundError:
        raise UsageError(
            f"There is no config at {path}. Write one with `rcawatch init`, or give --config."
        ) from None
    except OSError as error:
        raise UsageError(f"{path} cannot be read ({error.strerror}).") from None
    except DecodingError as error:
        raise UsageError(f"{path}: {error}. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path} is not valid TOML: {error}.{_paste_hint(text)}") from None
    try:
        return Config.model_validate(tables).located_in(path.absolute().parent)
    except ValidationError as error:
        raise UsageError(f"{path}: {describe_problems(error)}") from None


def database_url(config: Config) -> URL:
    """The environment's database, or else the config's, with an SQLite path made absolute."""
    from_environment = os.environ.get(DATABASE_URL, "").strip()
    origin = DATABASE_URL if from_environment else "The config's database"
    try:
        url = make_url(from_environment or config.database)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("sqlite", "postgresql") or not url.database:
        raise UsageError(
            f"{origin} must look like sqlite:///rcawatch.db or postgresql://user@host/name."
        )
    if not from_environment and (url.password or "password" in url.query):
        raise UsageError(f"{origin} holds a password. Move the URL to {DATABASE_URL}.")
    if url.get_backend_name() == "postgresql":
        return url.set(drivername="postgresql+psycopg") if url.drivername == "postgresql" else url
    if url.database == ":memory:":
        raise UsageError(
            f"{origin} is in memory, so every run would repeat its emails. Name a file."
        )
    return url.set(database=str(config.folder / Path(url.database).expanduser()))


def describe_problems(error: ValidationError) -> str:
    return " ".join(map(_describe, error.errors()))


def _describe(problem: ErrorDetails) -> str:
    # Entries are counted from 1, as a reader of the file would count them.
    place = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in problem["loc"])
    message = _REWORDED.get(problem["type"], problem["msg"].removeprefix("Value error, "))
    return f"{place[1:]}: {message.rstrip('.')}.".removeprefix(": ").replace("?.", "?")


def _paste_hint(text: str) -> str:
    """For what copying from a web page or a chat leaves behind, which is hard to see."""
    for mark, name in (
        ("\xa0", "a no-break space"),
        ("“", "a curly quote"),
        ("```", "a code fence"),
    ):
        if mark in text:
            return f" Line {text.count(chr(10), 0, text.index(mark)) + 1} holds {name}; retype it."
    return ""
