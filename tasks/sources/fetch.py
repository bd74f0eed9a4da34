"""The fetch step: read every source in the config, once each."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache

import pandas as pd

from rcacore import RcaError
from rcacore.transforms import check_domain
from tasks.config.schema import Config, SeriesConfig
from tasks.errors import explain
from tasks.sources.base import Groups, Source

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Edition:
    """One series as its source gave it. `entry` is its `[[series]]`, or None for a covariate."""

    name: str
    entry: str | None
    credit: str | None
    values: pd.Series = field(repr=False)


@dataclass(frozen=True)
class Failure:
    """Why a series, a whole entry or a covariate has no edition in this run."""

    name: str
    entry: str | None
    cause: str


def fetch_editions(config: Config, as_of: date) -> list[Edition | Failure]:
    @cache
    def fetch(source: Source) -> Groups | str:
        logger.info("Fetching %s", source.identity)
        try:
            return source.fetch(config.folder, as_of)
        except Exception as error:  # Whatever went wrong, the other sources are still read.
            return explain(error)

    fetched: list[Edition | Failure] = []
    for entry in config.series:
        fetched += _entry_editions(entry, fetch(entry.source))
    for label, source in config.covariate_sources.items():
        groups = fetch(source)
        if isinstance(groups, str):
            fetched.append(Failure(label, None, groups))
        else:
            fetched.append(Edition(label, None, source.credit, groups[None]))
    return fetched


def _entry_editions(entry: SeriesConfig, groups: Groups | str) -> Iterator[Edition | Failure]:
    if isinstance(groups, str):
        yield Failure(entry.name, entry.name, groups)
        return
    for group, values in groups.items():
        if group is not None and values.empty:
            continue  # Even the group's name is news from after the run's date.
        name = entry.series_name(group)
        try:
            # Before storing, so that deleting an impossible row mends the series.
            check_domain(values, entry.kind)
        except RcaError as error:
            yield Failure(name, entry.name, explain(error))
        else:
            yield Edition(name, entry.name, entry.source.credit, values)
