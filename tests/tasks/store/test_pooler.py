"""The run's lock on PostgreSQL, behind PgBouncer in transaction mode and under time limits."""

import time

import psycopg
import pytest
from sqlalchemy import make_url

from rcawatch.tasks.errors import RcawatchError
from rcawatch.tasks.store import lock
from rcawatch.tasks.store.database import connect, open_for_run
from tests.support.postgresql import transaction_pooler
from tests.support.project import file_series
from tests.support.simulated import areas

HOLDERS = """
    SELECT backend_xmin FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND datname = current_database()
"""


@pytest.fixture
def direct(new_postgresql_database, monkeypatch):
    monkeypatch.setattr(lock, "_PATIENCE_MINUTES", 0)
    return new_postgresql_database()


@pytest.fixture
def pooled(pgbouncer, direct):
    with transaction_pooler(pgbouncer, direct) as url:
        yield url


def with_driver(url):
    return make_url(url).set(drivername="postgresql+psycopg")


def execute(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def test_two_runs_cannot_hold_the_lock_through_a_pooler(pooled):
    url = with_driver(pooled)
    with open_for_run(url), pytest.raises(RcawatchError, match="Another run"), open_for_run(url):
        pass


def test_the_lock_ends_with_its_run_through_a_pooler(pooled, direct):
    with open_for_run(with_driver(pooled)):
        # One holder, with no snapshot that would keep VACUUM from its work.
        assert execute(direct, HOLDERS) == [(None,)]
    assert execute(direct, HOLDERS) == []


def test_a_repeated_statement_leaves_nothing_in_the_poolers_session(pooled):
    for _client in range(2):
        with connect(with_driver(pooled)) as engine, engine.begin() as connection:
            for number in range(10):
                assert connection.exec_driver_sql("SELECT %s", (number,)).scalar() == number


def test_runs_through_a_pooler_record_what_others_do(project, pooled, direct, monkeypatch):
    project.configure(file_series(source=', group = "area"'))
    project.write("ward.csv", areas(8))
    records = []
    for url in ("sqlite:///other.db", pooled):
        monkeypatch.setenv("RCAWATCH_DATABASE_URL", url)
        for day in ("2021-02-01", "2021-04-01", "2021-08-01"):
            assert project.run(day).problems == ()
        records.append((sorted(project.alarms()), sorted(project.trends())))
    assert records[0] == records[1] != ([], [])
    assert execute(direct, HOLDERS) == []


def test_a_limit_on_idle_transactions_does_not_free_the_lock(direct):
    url = with_driver(direct)
    with open_for_run(url):
        pass
    limit = "idle_in_transaction_session_timeout = '1s'"
    execute(direct, f"ALTER DATABASE {url.database} SET {limit}")
    with connect(url) as engine, lock.exclusive_run(engine):
        time.sleep(1.5)
        assert len(execute(direct, HOLDERS)) == 1


def test_a_run_ends_quietly_when_its_locks_connection_has_broken(direct):
    with open_for_run(with_driver(direct)):
        cut = HOLDERS.replace("backend_xmin", "pg_terminate_backend(pid)")
        assert execute(direct, cut) == [(True,)]
