"""A user's folder, with a config, data files and a database."""

import json
from email import message_from_bytes, policy

import pandas as pd
from sqlalchemy import NullPool, create_engine, text

from rcawatch.tasks.alerts.send import send_emails
from rcawatch.tasks.config.loading import database_url, load_config
from rcawatch.tasks.monitoring.daily import monitor_series
from rcawatch.tasks.report.page import write_report
from rcawatch.tasks.run import finish_run, open_run
from rcawatch.tasks.sources.fetch import fetch_editions
from rcawatch.tasks.store.editions import store_editions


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
            problems = monitor_series(
                run, store_editions(run, fetch_editions(run.config, run.as_of))
            )
            problems += write_report(run) if report else []
            problems += send_emails(run) if send else []
            return finish_run(run, problems)

    def query(self, statement):
        engine = create_engine(database_url(load_config(self.config_path)), poolclass=NullPool)
        with engine.begin() as connection:
            result = connection.execute(text(statement))
            return [tuple(row) for row in result] if result.returns_rows else None

    def count(self, table):
        return self.query(f"SELECT COUNT(*) FROM {table}")[0][0]

    def statuses(self):
        return dict(self.query("SELECT series, status FROM series_status"))

    def alarms(self):
        rows = self.query("SELECT alarm_date, break_date, direction FROM alarm_log ORDER BY 1")
        return [tuple(map(str, row)) for row in rows]

    def saved_emails(self):
        paths = sorted(self.folder.glob("reports/*.eml"), key=lambda path: path.stat().st_mtime_ns)
        return [message_from_bytes(path.read_bytes(), policy=policy.default) for path in paths]
