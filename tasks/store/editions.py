"""The store step: save what was fetched, a series at a time."""

import logging
from collections.abc import Sequence

from tasks.errors import explain
from tasks.run import Run
from tasks.sources.fetch import Edition, Failure
from tasks.store.observations import append_changes
from tasks.store.runs import count_new_observations
from tasks.store.series import ensure_series, update_series
from tasks.text import count_of

logger = logging.getLogger(__name__)


def store_editions(run: Run, fetched: Sequence[Edition | Failure]) -> list[Failure]:
    """Returns what has no stored edition from this run, whether fetching or storing failed."""
    failures = [each for each in fetched if isinstance(each, Failure)]
    total = 0
    for edition in (each for each in fetched if isinstance(each, Edition)):
        try:
            total += _store_edition(run, edition)
        except Exception as error:  # One series never stops the others.
            failures.append(Failure(edition.name, edition.entry, explain(error)))
    logger.info("Stored %s", count_of(total, "new or revised value"))
    return failures


def _store_edition(run: Run, edition: Edition) -> int:
    with run.engine.begin() as connection:
        series_id = ensure_series(connection, edition.name, edition.entry)
        update_series(connection, series_id, credit=edition.credit)
        added = append_changes(connection, series_id, run.run_id, edition.values)
        count_new_observations(connection, run.run_id, added)
    return added
