"""Load a file for the commands that work without a database."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

import pandas as pd

from rcacore import Covariate, DataError
from rcacore.data.covariates import Difference
from rcacore.data.transforms import Kind
from rcawatch.tasks.config.exclusions import DateRange, without
from rcawatch.tasks.errors import SourceError, UsageError
from rcawatch.tasks.ingest.guessing import guess_kind
from rcawatch.tasks.ingest.vetting import RunningTotalsError, vet
from rcawatch.tasks.monitoring.judged import choose_judged
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.sources.archives import Archive
from rcawatch.tasks.sources.base import Keys, Session
from rcawatch.tasks.sources.kinds.file import FileSource
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.sources.quoting import listed
from rcawatch.tasks.support.text import composed

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class FileData:
    """A file's series by name. Without groups, the one series is named after the file.

    `archives` has their editions, if the file does. `faults` says why each of its other series
    cannot be judged. `last_date` is that of its newest value or edition. `settled` has the source's
    keys that were guessed, and `totals` names the faulty series that look like running totals.
    """

    series: dict[str, Observations]
    archives: dict[str, Archive]
    faults: dict[str, str]
    rules: Rules
    last_date: date
    settled: Keys
    totals: list[str]

    @property
    def judged(self) -> dict[str, pd.Series]:
        """By name, those of each series' values that are to be judged."""
        return {
            name: choose_judged(each, self.rules).ready.as_series()
            for name, each in self.series.items()
        }

    def only_series(self) -> pd.Series:
        names = [*self.series, *self.faults]
        if len(names) > 1:
            raise UsageError(
                f"The file holds {len(names)} series. Pick one with --series, such as {names[0]!r}."
            )
        return self.judged[names[0]]


def load_file(
    source: FileSource,
    kind: Kind | None,
    only: str | None = None,
    as_of: date | None = None,
    excluded: Sequence[DateRange] = (),
    hold_back: int = 0,
) -> FileData:
    groups, archives, settled = _read(
        source, as_of, may_guess_groups=True, may_fall=kind == "level"
    )
    if only is not None:
        matches = {
            name: groups[name] for name in groups if name.casefold() == composed(only).casefold()
        }
        if not matches:
            raise UsageError(
                f"{source.path} has no series {only!r}. It has {listed(list(groups))}."
            )
        groups = matches
    column = str(settled.get("value") or source.value or "")
    if kind is None:
        kind = guess_kind(groups, column)
        logger.warning("Reading the values as %s; give --kind to choose.", kind)

    rules = Rules(kind, exclude=excluded, hold_back=hold_back, column=column)
    series, faults, totals = {}, {}, []
    for name, observed in groups.items():
        try:
            vet(observed, kind, excluded, source.cumulative)
        except DataError as error:
            if len(groups) == 1:
                raise
            faults[name] = str(error)
            totals += [name] * isinstance(error, RunningTotalsError)
        else:
            series[name] = observed
    if not faults and not any(len(choose_judged(each, rules).ready) for each in series.values()):
        raise UsageError(f"No value of {source.path} is left to judge. Leave out fewer.")
    ends = [without(each.known, excluded).last_date for each in groups.values()]
    ends += [each.last_day for each in archives.values()]
    return FileData(
        series, archives, faults, rules, max(filter(None, ends), default=date.min), settled, totals
    )


def series_name(path: Path) -> str:
    """The name of a file's one series."""
    return Path(path.stem).stem if path.suffix.lower() in (".gz", ".bz2", ".xz") else path.stem


def load_covariates(
    main: FileSource,
    plain: Sequence[str] | None,
    logged: Sequence[str] | None,
    difference: Literal["auto", "true", "false"],
    as_of: date | None,
) -> list[Covariate]:
    choice: Difference = "auto" if difference == "auto" else difference == "true"
    return [
        Covariate(name, _read_covariate(name, main, as_of).settled.as_series(), log, choice)
        for names, log in ((plain, False), (logged, True))
        for name in names or ()
    ]


def _read(
    source: FileSource, as_of: date | None, *, may_guess_groups: bool, may_fall: bool = True
) -> tuple[dict[str, Observations], dict[str, Archive], Keys]:
    session = Session(Path(), as_of or date.max, may_guess_groups)
    try:
        groups, archives = source.fetch_with_archives(session, may_fall=may_fall)
    except SourceError as error:
        raise UsageError(str(error).removeprefix("file:")) from None
    if not any(len(each.known) for each in groups.values()):
        fix = f" on or before {as_of}. Give a later --as-of." if as_of else "."
        raise UsageError(f"{source.path} has no value{fix}")
    # As in a run, a group whose first edition is still to come does not exist yet.
    published = {key: each for key, each in groups.items() if len(each) or key not in archives}
    stem = series_name(source.path)
    return (
        {key or stem: each for key, each in published.items()},
        {key or stem: each for key, each in archives.items()},
        session.settled[source.label],
    )


def _read_covariate(name: str, main: FileSource, as_of: date | None) -> Observations:
    """Read the covariate `name`, which is another file or else a column of the main one."""
    if Path(name).is_file():
        with suppress(UsageError):
            return _read_one(FileSource(path=Path(name)), as_of)
        # What it leaves in doubt, the main file's options may settle.
        spelling = main.model_dump(include={"date_format", "decimal", "encoding"})
        source = FileSource(path=Path(name), **spelling)
    else:
        column = {"value": name, "group": None, "wide": False, "sum": False, "cumulative": None}
        source = main.model_copy(update=column | {"count_rows": False, "absent": None})
    try:
        return _read_one(source, as_of)
    except UsageError as error:
        raise UsageError(
            f"The covariate {name!r} must be a file with one date and one value column, or a "
            f"column of {main.path}. {error}"
        ) from None


def _read_one(source: FileSource, as_of: date | None) -> Observations:
    (observed,) = _read(source, as_of, may_guess_groups=False)[0].values()
    return observed
