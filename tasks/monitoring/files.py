"""Load a file for the commands that work without a database."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

import pandas as pd

from rcacore import Covariate
from rcacore.covariates import Difference
from rcacore.transforms import Kind
from tasks.config.exclusions import DateRange, without
from tasks.errors import SourceError, UsageError
from tasks.sources.file import FileSource

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class FileData:
    """A file's series by name. Without groups, the one series is named after the file."""

    series: dict[str, pd.Series]
    kind: Kind

    def only_series(self) -> pd.Series:
        if len(self.series) > 1:
            raise UsageError(
                f"The file holds {len(self.series)} series. Pick one with --series, such as "
                f"{next(iter(self.series))!r}."
            )
        return next(iter(self.series.values()))


def load_file(
    source: FileSource,
    kind: Kind | None,
    only: str | None,
    as_of: date | None,
    excluded: Sequence[DateRange] = (),
) -> FileData:
    series = _read(source, as_of, guess_group=True)
    if only is not None:
        if only not in series:
            raise UsageError(
                f"{source.path} has no series {only!r}. It has {', '.join(map(repr, series))}."
            )
        series = {only: series[only]}
    series = {name: without(values, excluded) for name, values in series.items()}
    if all(values.empty for values in series.values()):
        raise UsageError(f"No value of {source.path} is left to judge. Exclude fewer dates.")
    return FileData(series, kind or _guess_kind(pd.concat(series.values())))


def load_covariates(
    main: FileSource,
    plain: Sequence[str] | None,
    logged: Sequence[str] | None,
    difference: Literal["auto", "true", "false"],
    as_of: date | None,
) -> list[Covariate]:
    choice: Difference = "auto" if difference == "auto" else difference == "true"
    return [
        Covariate(name, _read_covariate(name, main, as_of), log, choice)
        for names, log in ((plain, False), (logged, True))
        for name in names or ()
    ]


def _read(source: FileSource, as_of: date | None, *, guess_group: bool) -> dict[str, pd.Series]:
    try:
        groups = source.read_groups(Path(), guess_group=guess_group)
    except SourceError as error:
        raise UsageError(str(error)) from None
    newest = pd.Timestamp(as_of or date.max)
    known = {
        group or source.path.stem: values[values.index <= newest].dropna()
        for group, values in groups.items()
    }
    if all(values.empty for values in known.values()):
        raise UsageError(f"{source.path} has no value on or before {as_of}. Give a later --as-of.")
    return known


def _read_covariate(name: str, main: FileSource, as_of: date | None) -> pd.Series:
    """`name` is another file, or else a column of the main one."""
    if Path(name).is_file():
        source = FileSource(path=Path(name))
    else:
        source = main.model_copy(update={"value": name, "group": None})
    try:
        (values,) = _read(source, as_of, guess_group=False).values()
    except UsageError as error:
        raise UsageError(
            f"The covariate {name!r} must be a file with one date and one value column, or a "
            f"column of {main.path}. {error}"
        ) from None
    return values


def _guess_kind(values: pd.Series) -> Kind:
    kind: Kind
    if ((values >= 0) & (values % 1 == 0)).all():
        kind = "counts"
    else:
        kind = "price" if (values > 0).all() else "level"
    logger.warning("Reading the values as %s; give --kind to choose.", kind)
    return kind
