"""Write the commented config that `rcawatch init` gives a new user: a starter, or a file's own."""

import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from rcacore.data.transforms import Kind, is_count_like
from rcawatch.tasks.config.exclusions import DateRange
from rcawatch.tasks.config.places import CONFIG_NAME
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.ingest.guessing import guess_rolling
from rcawatch.tasks.ingest.vetting import RunningTotalsError
from rcawatch.tasks.offline.files import FileData, load_file, series_name
from rcawatch.tasks.sources.kinds.file import FileSource

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Written:
    """A file's config. `guesses` are the lines of it that were guessed."""

    path: Path
    series_count: int
    guesses: list[str]


def write_starter_config(folder: Path) -> Path:
    return _write(folder, _starter())


def write_file_config(
    source: FileSource, kind: Kind | None, excluded: Sequence[DateRange], hold_back: int
) -> Written:
    """Write, in the current folder, the config that reads the file as `scan` does."""
    _refuse_to_overwrite(Path(CONFIG_NAME), "or run this in another folder")
    data, guessed = _guess(source, kind, excluded, hold_back)
    for name, fault in data.faults.items():
        logger.warning("%s: %s", name, fault)
    own = {
        "name": series_name(source.path),
        "kind": data.rules.kind,
        "exclude": list(map(str, excluded)),
        "hold_back": hold_back,
    }
    given = source.model_dump(exclude_defaults=True, exclude={"path"})
    keys = {"type": "file", "path": source.path.as_posix(), **given, **guessed}
    marked = {*guessed, *([] if kind else ["kind"])}
    tables = {
        "[[series]]": {key: each for key, each in own.items() if each},
        "[series.source]": keys,
    }

    starter = _starter()
    lines = [starter[: starter.rindex("\n\n", 0, starter.index("\n[[series]]"))]]
    guesses = []
    for heading, table in tables.items():
        lines += ["", heading]
        for key, value in table.items():
            line = f"{key} = {_as_toml(value)}"
            guesses += [line] * (key in marked)
            lines.append(f"{line:<36} # guessed" if key in marked else line)
    path = _write(Path(), "\n".join([*lines, ""]))
    return Written(path, len(data.series) + len(data.faults), guesses)


def _guess(
    source: FileSource, kind: Kind | None, excluded: Sequence[DateRange], hold_back: int
) -> tuple[FileData, dict[str, object]]:
    """The file's series, and the source's keys that were guessed to read them."""
    guessed: dict[str, object] = {}
    try:
        data = load_file(source, kind, None, None, excluded, hold_back)
        are_totals = 2 * len(data.totals) > len(data.series) + len(data.faults)
    except RunningTotalsError:
        are_totals = True
    if are_totals:
        guessed["cumulative"] = True
        data = load_file(source.model_copy(update=guessed), kind, None, None, excluded, hold_back)
    may_roll = source.rolling is None and is_count_like(data.rules.kind) and data.series
    if may_roll and (window := guess_rolling(data.series, data.rules.column)):
        guessed["rolling"] = window
    return data, {**data.settled, **guessed}


def _as_toml(value: object) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{_as_toml(key)} = {_as_toml(each)}" for key, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    # TOML spells texts, numbers, truths and lists of them as JSON does, but for one character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _starter() -> str:
    return files(__package__).joinpath("starter.toml").read_text(encoding="utf-8")


def _refuse_to_overwrite(path: Path, fix: str) -> None:
    if path.exists():
        raise UsageError(f"{path} exists already. Edit it, {fix}.")


def _write(folder: Path, text: str) -> Path:
    path = folder / CONFIG_NAME
    _refuse_to_overwrite(path, "or name another folder")
    try:
        content = text.encode()
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except UnicodeEncodeError:
        raise UsageError("The file's path is not UTF-8, as a config must be. Rename it.") from None
    except OSError as error:
        raise UsageError(
            f"{path} cannot be written ({error.strerror}). Use another folder."
        ) from None
    return path
