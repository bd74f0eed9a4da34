"""The store step: save what was fetched, a series at a time, or hold it back."""

import logging
from collections.abc import Iterator, Sequence

import pandas as pd
from sqlalchemy import Connection

from rcacore.dated import dates_of
from rcawatch.tasks.config.exclusions import without
from rcawatch.tasks.errors import explain
from rcawatch.tasks.run import Run
from rcawatch.tasks.sources.base import Observed
from rcawatch.tasks.sources.fetch import Edition, Failure
from rcawatch.tasks.store.holds import close_hold, hold_edition
from rcawatch.tasks.store.observations import append_changes, load_observed
from rcawatch.tasks.store.runs import count_new_observations
from rcawatch.tasks.store.series import ensure_series, group_names, load_span, update_series
from rcawatch.tasks.store.suspicion import doubt_edition, old_enough
from rcawatch.tasks.text import count_of

logger = logging.getLogger(__name__)


def store_editions(run: Run, fetched: Sequence[Edition | Failure]) -> list[Failure]:
    """Returns what has no edition from this run, whether fetching or storing failed."""
    failures = [each for each in fetched if isinstance(each, Failure)]
    editions = [each for each in fetched if isinstance(each, Edition)]
    total = 0
    for edition in [*editions, *_vanished_groups(run, {each.name for each in fetched})]:
        try:
            with run.engine.begin() as connection:
                added = _store_edition(connection, run.run_id, edition)
            total += added
        except Exception as error:  # One series never stops the others.
            failures.append(Failure(edition.name, edition.entry_name, explain(error)))
    logger.info("Stored %s", count_of(total, "new or revised value"))
    return failures


def adopt_edition(
    connection: Connection, series_id: int, run_id: int, stored: Observed, edition: Observed
) -> int:
    """Make it the series' newest, and say how many rows that added."""
    added = append_changes(connection, series_id, run_id, stored, edition)
    count_new_observations(connection, run_id, added)
    if len(dates := dates_of(edition.values.dropna())):
        span = {"edition_from": dates.min().date(), "edition_through": dates.max().date()}
        update_series(connection, series_id, **span)
    return added


def _vanished_groups(run: Run, fetched: set[str]) -> Iterator[Edition]:
    """An empty edition for each group that its source, though read, no longer has."""
    nothing = Observed(pd.Series(index=pd.DatetimeIndex([]), dtype=float))
    for entry in run.config.series:
        if entry.source.is_grouped and entry.name not in fetched:
            with run.engine.connect() as connection:
                names = set(group_names(connection, entry.name)) - fetched
            yield from (Edition(name, entry, entry.source.attribution, nothing) for name in names)


def _store_edition(connection: Connection, run_id: int, edition: Edition) -> int:
    entry = edition.entry
    series_id = ensure_series(connection, edition.name, edition.entry_name)
    update_series(connection, series_id, credit=edition.credit)
    stored = load_observed(connection, series_id)
    if span := load_span(connection, series_id):
        settled = without(old_enough(stored.settled), entry.exclude if entry else ())
        values = edition.observed.values.dropna()
        if reason := doubt_edition(settled, values, span, entry.kind if entry else "level"):
            hold_edition(connection, series_id, run_id, edition.observed, reason)
            return 0
    close_hold(connection, series_id, "replaced")
    return adopt_edition(connection, series_id, run_id, stored, edition.observed)
