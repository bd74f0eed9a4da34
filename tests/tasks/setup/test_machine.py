"""The platform, and the lowest versions of SQLite and PostgreSQL."""

import json
import platform
import sqlite3

import pytest

from rcawatch.tasks.config.places import load_places
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.store.database import open_existing
from tests.support.project import file_series
from tests.support.simulated import waves


@pytest.fixture
def row(ask, project):
    """One row of `rcawatch check`."""
    project.configure(file_series())
    project.write("ward.csv", waves())

    def find(name):
        rows = json.loads(ask("check", "--format", "json").out)["checks"]
        return next((each["result"], each["detail"]) for each in rows if each["check"] == name)

    return find


@pytest.fixture
def old_sqlite(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))


def test_check_fails_on_an_old_sqlite(row, old_sqlite):
    result, detail = row("database")
    assert result == "failed"
    assert "SQLite 3.34.1, and rcawatch needs 3.35" in detail


def test_a_run_on_an_old_sqlite_is_refused_with_the_fix(project, old_sqlite):
    project.configure(file_series())
    with pytest.raises(UsageError, match=r"needs 3\.35 .* or PostgreSQL"):
        project.run()
    # `run` and `serve` look here before they start Prefect.
    url = load_places(project.config_path).database_url
    with pytest.raises(UsageError, match=r"needs 3\.35"), open_existing(url):
        pass
    assert not list(project.folder.glob("rcawatch.db*"))


def test_check_fails_on_an_old_postgresql(row, new_postgresql_database, monkeypatch):
    monkeypatch.setenv("RCAWATCH_DATABASE_URL", new_postgresql_database())
    assert row("database")[0] == "ok"
    monkeypatch.setattr("rcawatch.tasks.setup.machine.LOWEST_POSTGRESQL", 99)
    result, detail = row("database")
    assert (result, "needs 99 or later" in detail) == ("failed", True)


@pytest.mark.parametrize(
    ("system", "python", "words"),
    [
        ("Linux", "3.11.7", "Python 3.11.7 on Linux x86_64, with SQLite"),
        ("Linux", "3.15.0", "has not been tried on Python 3.15"),
        ("Darwin", "3.11.7", "has not been tried on Darwin"),
        ("Windows", "3.11.7", "use WSL"),
    ],
)
def test_check_says_whether_the_platform_has_been_tried(row, monkeypatch, system, python, words):
    monkeypatch.setattr(platform, "system", lambda: system)
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    monkeypatch.setattr(platform, "python_version", lambda: python)
    result, detail = row("machine")
    assert (result, words in detail) == ("ok", True)
    assert ("not been tried" in detail) == ((system, python) != ("Linux", "3.11.7"))
