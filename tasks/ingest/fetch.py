"""The fetch step: read every source in the config, once each."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from rcacore import RcaError
from rcawatch.tasks.config.schema import Config, SeriesConfig
from rcawatch.tasks.errors import explain
from rcawatch.tasks.ingest.vetting import RunningTotalsError, vet
from rcawatch.tasks.sources.archives import Archive
from rcawatch.tasks.sources.base import Archives, Groups, Session, Source
from rcawatch.tasks.sources.observations import Observations

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Edition:
    """One series as its source gave it. `entry` is its `[[series]]`, or None for a covariate.

    `archive` has its earlier editions too, if the source keeps them.
    """

    name: str
    entry: SeriesConfig | None = field(repr=False)
    credit: str | None
    observed: Observations = field(repr=False)
    archive: Archive | None = field(default=None, repr=False)

    @property
    def entry_name(self) -> str | None:
        return None if self.entry is None else self.entry.name


@dataclass(frozen=True)
class Failure:
    """Why a series, a whole entry or a covariate has no edition in this run.

    `doubted` is the edition, if it was refused only for looking like running totals.
    """

    name: str
    entry: str | None
    cause: str
    doubted: Edition | None = None


class Fetched:
    def __init__(self, results: Sequence[Edition | Failure]) -> None:
        self.editions = [each for each in results if isinstance(each, Edition)]
        self.failures = [each for each in results if isinstance(each, Failure)]


def fetch_editions(config: Config, as_of: date) -> Fetched:
    session = Session(config.places.folder, as_of)
    results: list[Edition | Failure] = []
    for entry in config.series:
        found = _fetch(entry.source, session, may_fall=entry.kind == "level")
        results += _entry_editions(entry, found)
    for label, source in config.covariate_sources.items():
        found = _fetch(source, session, may_fall=True)
        if isinstance(found, str):
            results.append(Failure(label, None, found))
        else:
            results.append(Edition(label, None, source.attribution, found[0][None]))
    return Fetched(results)


def _fetch(source: Source, session: Session, *, may_fall: bool) -> tuple[Groups, Archives] | str:
    """The groups and their archives, or why there are none."""
    session.once(("told", source.identity), lambda: logger.info("Fetching %s", source.identity))
    try:
        return source.fetch_with_archives(session, may_fall=may_fall)
    except Exception as error:  # Whatever went wrong, the other sources are still read.
        return explain(error)


def _entry_editions(
    entry: SeriesConfig, found: tuple[Groups, Archives] | str
) -> Iterator[Edition | Failure]:
    if isinstance(found, str):
        yield Failure(entry.name, entry.name, found)
        return
    groups, archives = found
    for group, observed in groups.items():
        if group is not None and not len(observed.known if archives else observed):
            continue  # Its name is news from after the run's date, or its archive has withdrawn it.
        name = entry.series_name(group)
        edition = Edition(name, entry, entry.source.attribution, observed, archives.get(group))
        try:
            # Before storing, so that deleting an impossible row mends the series.
            vet(observed, entry.kind, entry.exclude, entry.source.cumulative)
        except RcaError as error:
            doubted = edition if isinstance(error, RunningTotalsError) else None
            yield Failure(name, entry.name, explain(error), doubted)
        else:
            yield edition
