"""A user's folder, with a config, data files and a database."""

import json
from contextlib import nullcontext
from dataclasses import dataclass
from email import message_from_bytes, policy

import pandas as pd
from sqlalchemy import NullPool, create_engine, text

from rcawatch.tasks.alerts.send import send_digests
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.config.places import load_places
from rcawatch.tasks.ingest.editions import batch_editions, store_editions
from rcawatch.tasks.ingest.matching import fetch_for_run
from rcawatch.tasks.monitoring.plan import batch_jobs
from rcawatch.tasks.monitoring.step import finish_monitoring, monitor_series
from rcawatch.tasks.report.step import keeping_report_true, write_report
from rcawatch.tasks.runtime.run import finish_run, open_run
from rcawatch.tasks.store.views import read_alarms, read_run, read_statuses


@dataclass
class Summary:
    """A run's row in `run_log`, the statuses after it, and its new alarms."""

    run: dict
    series: list
    alarms: list
    problems: tuple


def file_series(name="ward", path="ward.csv", kind="counts", source="", more=""):
    """A [[series]] table. `source` and `more` are extra TOML for the source and the series."""
    return (
        f'[[series]]\nname = {json.dumps(name)}\nkind = "{kind}"\n'
        f'source = {{ type = "file", path = {json.dumps(str(path))}{source} }}\n{more}\n'
    )


class Project:
    def __init__(self, folder):
        self.folder, self.config_path = folder, folder / "rcawatch.toml"

    def configure(self, *tables):
        self.config_path.write_text("\n".join(tables), encoding="utf-8")

    def write(self, name, values):
        """A Series, or a dict of them by group, as a CSV file."""
        if isinstance(values, dict):
            rows = pd.concat(values, names=["area", "date"])
        else:
            rows = values.rename_axis("date")
        rows.rename("value").to_csv(self.folder / name)
        return self.folder / name

    def run(self, as_of=None, *, report=False, send=True):
        """The flow's steps without Prefect, for tests that need many runs."""
        as_of = as_of and pd.Timestamp(as_of).date()
        with open_run(load_config(self.config_path), as_of) as run:
            fetched = fetch_for_run(run)
            failures = fetched.failures + _each(store_editions, batch_editions(run, fetched))
            problems = finish_monitoring(run, _each(monitor_series, batch_jobs(run, failures)))
            problems += write_report(run) if report else []
            with keeping_report_true(run, problems) if report else nullcontext():
                problems += send_digests(run) if send else []
            result = finish_run(run, problems)
            with run.engine.connect() as connection:
                return Summary(
                    read_run(connection, run.run_id),
                    read_statuses(connection),
                    read_alarms(connection, run_id=run.run_id),
                    result.problems,
                )

    def load(self, as_of, contacts, *series):
        """A first run that saves its summary as a file, so the contacts get only what follows."""
        self.configure(*series)
        self.run(as_of)
        self.configure(contacts, *series)

    @property
    def report_path(self):
        return load_places(self.config_path).report_path

    def query(self, statement, **parameters):
        engine = create_engine(load_places(self.config_path).database_url, poolclass=NullPool)
        with engine.begin() as connection:
            result = connection.execute(text(statement), parameters)
            return [tuple(row) for row in result] if result.returns_rows else None

    def count(self, table):
        return self.query(f"SELECT COUNT(*) FROM {table}")[0][0]

    def statuses(self):
        return dict(self.query("SELECT series, status FROM series_status"))

    def alarms(self):
        rows = self.query("SELECT alarm_date, break_date, direction FROM alarm_log ORDER BY 1")
        return [tuple(map(str, row)) for row in rows]

    def trends(self):
        rows = self.query("SELECT date, trend FROM trend_log ORDER BY trend_id")
        return [tuple(map(str, row)) for row in rows]

    def record(self):
        """What must not depend on how the runs went: every value, alarm and trend stored."""
        return [
            sorted(tuple(map(str, row)) for row in self.query(f"SELECT {columns} FROM {view}"))
            for view, columns in {
                "observation_log": "series, date, value, as_of",
                "alarm_log": "series, alarm_date, break_date, direction, statistic, delivery",
                "trend_log": "series, date, told_on, trend, growth, growth_low, delivery",
            }.items()
        ]

    def saved_emails(self):
        paths = sorted(self.folder.glob("reports/*.eml"), key=lambda path: path.stat().st_mtime_ns)
        return [message_from_bytes(path.read_bytes(), policy=policy.default) for path in paths]


def _each(step, batches):
    return [failure for batch in batches for failure in step(batch)]
