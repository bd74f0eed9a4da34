"""A database of each released format must open whole, and carry on."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from rcawatch.tasks.config.places import load_places
from rcawatch.tasks.store.database import VERSION_TABLE, open_for_run
from rcawatch.tasks.store.tables import SCHEMA_REVISION, metadata
from rcawatch.tasks.store.views import view_definitions
from tests.support.project import file_series
from tests.support.simulated import waves

# Each has the first 100 of waves(), and one alarm that is acknowledged but not yet sent.
FORMATS = sorted(Path(__file__).with_name("formats").glob("*.sql"))


@pytest.fixture(params=FORMATS, ids=lambda path: path.stem)
def old(request, project):
    project.configure(file_series())
    with closing(sqlite3.connect(project.folder / "rcawatch.db")) as database:
        database.executescript(request.param.read_text("utf-8"))
    return project


def test_the_current_format_is_kept_for_later_releases():
    assert FORMATS[-1].stem == SCHEMA_REVISION


def test_it_opens_with_the_declared_tables_and_every_row(old):
    listed = "SELECT name FROM sqlite_master WHERE type = 'view'"
    counts = {view: old.count(view) for (view,) in old.query(listed)}
    url = load_places(old.config_path).database_url
    with open_for_run(url) as engine, engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, metadata) == []
    assert {view for (view,) in old.query(listed)} == set(view_definitions())
    assert {view: old.count(view) for view in counts} == counts
    assert old.query("SELECT acknowledgement FROM alarm_log") == [("Seen",)]


def test_the_next_run_sends_what_was_owed_and_repeats_nothing(old):
    stored = pd.Series(dict(old.query("SELECT date, value FROM latest_observations ORDER BY 1")))
    values = pd.concat([stored.set_axis(pd.to_datetime(stored.index)), waves()[100:140]])
    old.write("ward.csv", values)
    summary = old.run(values.index[-1], report=True)
    assert (summary.problems, summary.run["new_observations"]) == ((), 40)
    told = old.query("SELECT direction, delivery FROM alarm_log ORDER BY alarm_date")
    assert told == [("down", "saved"), ("up", "saved")]
    assert len(old.saved_emails()) == 1
