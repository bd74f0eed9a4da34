"""A database of each released format must open whole, and carry on."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import NullPool, create_engine, inspect

from rcacore import scan
from rcawatch.tasks.config.places import load_places
from rcawatch.tasks.store.database import VERSION_TABLE, open_for_run
from rcawatch.tasks.store.tables import SCHEMA_REVISION, metadata
from rcawatch.tasks.store.views import view_definitions
from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import waves

# Each has the first 100 of waves(), and one alarm that is acknowledged but not yet sent.
DUMPS = Path(__file__).with_name("formats")
FORMATS = sorted(path.stem for path in DUMPS.glob("*.sql"))


def restore(project, database, revision):
    project.configure(file_series())
    if database == "postgresql":
        dump = (DUMPS / "postgresql" / f"{revision}.sql").read_text("utf-8")
        with psycopg.connect(os.environ["RCAWATCH_DATABASE_URL"]) as connection:
            # This is the default, and no setting before PostgreSQL 12.
            connection.execute(dump.replace("SET default_table_access_method = heap;", ""))
    else:
        with closing(sqlite3.connect(project.folder / "rcawatch.db")) as connection:
            connection.executescript((DUMPS / f"{revision}.sql").read_text("utf-8"))
    return project


@pytest.fixture(params=FORMATS)
def old(request, project, each_database):
    return restore(project, each_database, request.param)


def columns_of_views(project):
    found = inspect(
        create_engine(load_places(project.config_path).database_url, poolclass=NullPool)
    )
    return {
        view: ", ".join(column["name"] for column in found.get_columns(view))
        for view in found.get_view_names()
    }


def run_on(project, days):
    """With the stored values, and the rest of the first `days` of waves()."""
    stored = pd.Series(
        dict(project.query("SELECT date, value FROM latest_observations ORDER BY 1"))
    )
    values = pd.concat([stored.set_axis(pd.to_datetime(stored.index)), waves()[100:days]])
    project.write("ward.csv", values)
    return project.run(values.index[-1], report=True), values


def test_the_current_format_is_kept_for_later_releases():
    assert FORMATS[-1] == SCHEMA_REVISION
    assert sorted(path.stem for path in DUMPS.glob("postgresql/*.sql")) == FORMATS


def test_it_opens_with_the_declared_tables_and_every_cell(old):
    def cells():
        return {
            view: sorted(map(str, old.query(f"SELECT {names} FROM {view}")))
            for view, names in columns.items()
        }

    columns = columns_of_views(old)
    before, url = cells(), load_places(old.config_path).database_url
    with open_for_run(url) as engine, engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, metadata) == []
    assert set(columns_of_views(old)) == set(view_definitions())
    assert cells() == before
    assert old.query("SELECT acknowledgement FROM alarm_log") == [("Seen",)]


def test_the_next_run_sends_what_was_owed_and_repeats_nothing(old):
    summary, values = run_on(old, 140)
    assert (summary.problems, summary.run["new_observations"]) == ((), 40)
    told = old.query("SELECT direction, delivery FROM alarm_log ORDER BY alarm_date")
    assert told == [("down", "saved"), ("up", "saved")]
    assert old.trends() == [(str(each.date), each.trend) for each in scan(values, "counts").trends]
    assert len(old.saved_emails()) == 1


def test_a_database_without_trends_gets_them_as_history_and_one_summary(project, each_database):
    old = restore(project, each_database, "0001")
    old.query("DELETE FROM outbox")
    for days in (100, 101):
        run_on(old, days)
    assert old.query("SELECT DISTINCT backfill, delivery FROM trend_log") == [(True, "summarised")]
    (message,) = old.saved_emails()
    assert "ward: falling, -" in message["Subject"]
    assert "SUMMARY OF 1 SERIES" in text_of(message)


def test_a_users_own_view_outlives_the_upgrade(project, each_database):
    old = restore(project, each_database, "0001")
    old.query("CREATE VIEW mine AS SELECT series, status FROM series_status")
    assert run_on(old, 100)[0].problems == ()
    assert old.query("SELECT * FROM mine") == [("ward", "monitoring")]
