"""Whether a run may go ahead in a database: on what date, and with which config."""

import logging
from datetime import date, timedelta
from pathlib import Path

from sqlalchemy import Connection

from rcawatch.tasks.config.places import Places, load_places, read_tables
from rcawatch.tasks.config.schema import Config
from rcawatch.tasks.errors import AsOfError, UsageError
from rcawatch.tasks.store.database import sqlite_path
from rcawatch.tasks.store.runs import last_as_of, last_config, newest_stored_date, redate_runs
from rcawatch.tasks.store.series import live_entries
from rcawatch.tasks.support.text import some_of

logger = logging.getLogger(__name__)


def choose_as_of(connection: Connection | None, config: Config, asked: date | None) -> date:
    """The date that a run takes for today. Time only moves forward, and never past today."""
    today = config.schedule.today()
    if asked and asked > max(today, date.today()):
        raise AsOfError(f"--as-of {asked} is in the future. Give today or an earlier date.")
    as_of, last = asked or today, None if connection is None else last_as_of(connection)
    if connection is None or last is None or last <= as_of:
        return as_of
    if as_of < today:
        raise AsOfError(
            f"This database was last run as of {last}, so it cannot go back to {as_of}. "
            "Replay the past in a new database."
        )
    if last - as_of == timedelta(days=1):
        return last  # It is that day already in some time zone.
    # With no value from after today, it was the earlier run's clock that was wrong.
    if (newest := newest_stored_date(connection)) and newest > as_of:
        raise AsOfError(
            f"This machine says that it is {as_of}, but the database has values up to {newest}. "
            "Correct the clock. If the clock is right, restore the database from a backup."
        )
    return as_of


def mend_wrong_dates(connection: Connection, as_of: date) -> None:
    """Undo the dates of runs whose clock was ahead."""
    if (last := last_as_of(connection)) and last > as_of:
        logger.warning("A run's clock was wrong: it said %s. It now counts as %s.", last, as_of)
        redate_runs(connection, as_of)


def refuse_second_config(connection: Connection, config: Config) -> None:
    """Refuse to retire the series of another config that still uses this database."""
    other = last_config(connection)
    if other is None or other == config.location:
        return
    lacking = live_entries(connection) - {entry.name for entry in config.series}
    try:
        theirs = {each["name"] for each in read_tables(Path(other))["series"]}
        is_shared = _resolved(load_places(Path(other))) == _resolved(config.places)
    except (UsageError, KeyError, TypeError):
        return  # It has been moved, or is no longer a config.
    if is_shared and (names := sorted(lacking & theirs)):
        raise UsageError(
            f"This database belongs to {other}, whose series ({some_of(names)}) this run would "
            'retire. Give this config its own, as in database = "sqlite:///second.db" with '
            'reports = "second". Or put all the series in one config, and delete the other.'
        )


def _resolved(places: Places) -> object:
    path = sqlite_path(places.database_url)
    return path.resolve() if path else places.database_url
