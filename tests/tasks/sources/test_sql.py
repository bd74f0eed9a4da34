import sqlite3
from contextlib import closing

import pandas as pd
import pytest
from sqlalchemy import create_engine

from rcawatch.tasks.errors import SourceError
from tests.support.simulated import waves
from tests.support.sources import TODAY, fetch, series, stored

COUNTS = waves()[:60]


@pytest.fixture(params=["sqlite", "postgresql"])
def hospital(request, tmp_path, monkeypatch):
    """The user's own database, whose URL is in HOSPITAL_URL."""
    url = f"sqlite:///{tmp_path / 'my hospital.db'}"
    if request.param == "postgresql":
        url = request.getfixturevalue("new_postgresql_database")()
    engine = create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    rows = pd.DataFrame({"day": COUNTS.index.date, "ward": "01", "n": COUNTS})
    rows.to_sql("admitted", engine, index=False, if_exists="replace")
    monkeypatch.setenv("HOSPITAL_URL", url)
    yield lambda: len(pd.read_sql_table("admitted", engine))
    engine.dispose()


def test_a_query_gives_series(project, hospital):
    query = "SELECT day, ward, n FROM admitted WHERE ward LIKE '0%' AND ward <> ':x'"
    project.configure(
        series("own", f'type = "sql", url_env = "HOSPITAL_URL", query = "{query}", group = "ward"')
    )
    assert project.run(TODAY).problems == ()
    assert stored(project) == {"own/01": list(COUNTS)}


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT day, n FROM admitted WHERE n < 0", "no rows"),
        ("SELECT day, n FROM discharged", "discharged"),
        ("DELETE FROM admitted RETURNING day, n", "the query failed"),
        (
            "WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t WHERE n < 1e8) "
            "SELECT MAX(n) FROM t",
            "interrupted|statement timeout",
        ),
    ],
)
def test_a_bad_query_fails_and_changes_nothing(tmp_path, hospital, query, message):
    with pytest.raises(SourceError, match=message):
        fetch(tmp_path, type="sql", url_env="HOSPITAL_URL", query=query, timeout_seconds=0.5)
    assert hospital() == len(COUNTS)


def test_an_sqlite_path_starts_at_the_config_and_is_never_created(tmp_path):
    keys = {"type": "sql", "url": "sqlite:///ward.db", "query": "SELECT '2024-01-13' AS d, 5 AS n"}
    with pytest.raises(SourceError, match="unable to open"):
        fetch(tmp_path, **keys)
    assert not (tmp_path / "ward.db").exists()
    with closing(sqlite3.connect(tmp_path / "ward.db")):
        assert fetch(tmp_path, **keys)[None].values.tolist() == [5]
