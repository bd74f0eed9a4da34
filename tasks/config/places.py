"""Where the database and the reports are. Loads quickly, for commands that need no more."""

import os
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.secrets import DATABASE_URL, has_raw_at
from rcawatch.tasks.support.decoding import DecodingError, decode

CONFIG_NAME = "rcawatch.toml"
DEFAULT_DATABASE, DEFAULT_REPORTS = "sqlite:///rcawatch.db", "reports"


@dataclass(frozen=True)
class Places:
    """Relative paths start at `folder`, which holds the config."""

    folder: Path
    database: str
    reports: str

    @property
    def reports_folder(self) -> Path:
        return self.folder / Path(self.reports).expanduser()

    @property
    def report_path(self) -> Path:
        return self.reports_folder / "index.html"

    @property
    def database_url(self) -> URL:
        """The environment's database, or else the config's, with an SQLite path made absolute."""
        from_environment = os.environ.get(DATABASE_URL, "").strip()
        origin = DATABASE_URL if from_environment else "The config's database"
        text = re.sub(r"^postgres(?=[:+])", "postgresql", from_environment or self.database)
        if has_raw_at(text):
            raise UsageError(f"{origin} has a second @. Write one within a password as %40.")
        try:
            url = make_url(text)
        except (ArgumentError, ValueError):
            url = None
        if not url or url.get_backend_name() not in ("sqlite", "postgresql") or not url.database:
            raise UsageError(
                f"{origin} must look like sqlite:///rcawatch.db or postgresql://user@host/name."
            )
        if not from_environment and (url.password or "password" in url.query):
            raise UsageError(f"{origin} holds a password. Move the URL to {DATABASE_URL}.")
        if url.get_backend_name() == "postgresql":
            return url.set(drivername="postgresql+psycopg")
        if url.database == ":memory:":
            raise UsageError(
                f"{origin} is in memory, so every run would repeat its emails. Name a file."
            )
        return url.set(database=str(self.folder / Path(url.database).expanduser()))


def load_places(path: Path) -> Places:
    tables = read_tables(path)
    database, reports = (
        tables.get("database", DEFAULT_DATABASE),
        tables.get("reports", DEFAULT_REPORTS),
    )
    if not isinstance(database, str) or not isinstance(reports, str):
        raise UsageError(f'{path}: database and reports must be text, in "quotes".')
    return Places(path.absolute().parent, database, reports)


def read_tables(path: Path) -> dict[str, Any]:
    try:
        text = decode(path.read_bytes(), str(path))
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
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


def _paste_hint(text: str) -> str:
    """A hint at what copying from a web page or a chat leaves behind, which is hard to see."""
    for mark, name in (
        ("\xa0", "a no-break space"),
        ("“", "a curly quote"),
        ("```", "a code fence"),
    ):
        if mark in text:
            return f" Line {text.count(chr(10), 0, text.index(mark)) + 1} holds {name}; retype it."
    return ""
