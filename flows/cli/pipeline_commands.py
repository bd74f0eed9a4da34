"""`demo`, `init`, `run`, `status`, `alarms` and `accept`: the pipeline and its database."""

import logging
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated

import typer
from sqlalchemy import Connection

from rcawatch.flows.cli import options as opt
from rcawatch.flows.cli.output import (
    Listing,
    alarm_listing,
    print_record,
    print_result,
    status_listing,
)
from rcawatch.flows.demo import play_demo
from rcawatch.flows.launch import launch_daily
from rcawatch.tasks.config.loading import CONFIG_NAME, database_url, load_config
from rcawatch.tasks.config.starter import write_starter_config
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.monitoring.acceptance import accept_editions
from rcawatch.tasks.store.database import open_for_reading, open_for_run
from rcawatch.tasks.store.series import find_series
from rcawatch.tasks.store.tables import utc_now
from rcawatch.tasks.store.views import read_alarms, read_credits, read_last_run, read_statuses
from rcawatch.tasks.text import composed, count_of

logger = logging.getLogger(__name__)

_DEFAULT_CONFIG = Path(CONFIG_NAME)
# One daily run may be late; two missed runs mean that nothing is running.
_OVERDUE = timedelta(days=2)
_NOTHING_YET = "Nothing has been watched yet. Start with `rcawatch run`."


def demo(
    folder: Annotated[
        Path, typer.Option("--dir", metavar="DIR", help="Where the demo keeps its files.")
    ] = Path("rcawatch-demo"),
    form: opt.FormatOption = "table",
) -> None:
    """Run the whole pipeline on simulated series, with no network or key."""
    # Eight runs of step-by-step progress would bury the result.
    logging.getLogger("rcawatch.tasks").setLevel(logging.WARNING)
    result = play_demo(folder)
    listings = alarm_listing(result["alarms"], "No new alarms."), status_listing(result["series"])
    print_result(form, result, *listings)
    if form == "table":
        print()
        print_record(
            form, {name: result[name] for name in ("report", "email", "database", "config")}
        )


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path(),
) -> None:
    """Write a commented rcawatch.toml for the real sources."""
    path = write_starter_config(folder)
    flag = "" if path == _DEFAULT_CONFIG else f" --config {shlex.quote(str(path))}"
    print(f"Wrote {path}. Look it over, then: rcawatch run{flag}")


def run(
    config: opt.ConfigOption = _DEFAULT_CONFIG,
    as_of: opt.AsOfOption = None,
    form: opt.FormatOption = "table",
) -> None:
    """Run the daily flow once: fetch, store, monitor, report and send."""
    summary = launch_daily(config, as_of)
    news = [alarm for alarm in summary.alarms if not alarm["backfill"]]
    if past := len(summary.alarms) - len(news):
        logger.info(
            "Found %s in newly loaded history; see `rcawatch alarms`", count_of(past, "alarm")
        )
    print_result(
        form,
        {"run": summary.run, "series": summary.series, "alarms": summary.alarms},
        status_listing(summary.series),
        alarm_listing(news, "No new alarms.", "delivery"),
    )
    _credit(summary.credits)
    for problem in summary.problems:
        logger.error("%s", problem)
    if summary.problems:
        raise typer.Exit(1)


def status(config: opt.ConfigOption = _DEFAULT_CONFIG, form: opt.FormatOption = "table") -> None:
    """Show whether each series is being watched, and if not, why."""
    with _read_database(config) as connection:
        statuses, last_run = read_statuses(connection), read_last_run(connection)
    print_result(form, {"run": last_run, "series": statuses}, status_listing(statuses))


def alarms(
    config: opt.ConfigOption = _DEFAULT_CONFIG,
    series: opt.SeriesOption = None,
    since: Annotated[date | None, opt.date_option("Only alarms dated DATE or later.")] = None,
    form: opt.FormatOption = "table",
) -> None:
    """List the alarms on record, oldest first."""
    with _read_database(config) as connection:
        if series is not None and find_series(connection, series) is None:
            raise UsageError(f"There is no series {series!r}. `rcawatch status` lists them.")
        rows = read_alarms(connection, series=series, since=since)
    print_result(
        form, {"alarms": rows}, alarm_listing(rows, "No alarms.", "delivery", "support", "alarm_id")
    )


def accept(
    series: Annotated[
        str,
        typer.Argument(metavar="SERIES", help="A series, a covariate, or all of a name's groups."),
    ],
    config: opt.ConfigOption = _DEFAULT_CONFIG,
    form: opt.FormatOption = "table",
) -> None:
    """Take the edition that made a series suspect. The next run judges it."""
    url = database_url(load_config(config))
    with open_for_reading(url) as existing:
        if existing is None:
            raise UsageError(_NOTHING_YET)
    with open_for_run(url) as engine, engine.begin() as connection:
        rows = accept_editions(connection, composed(series))
    print_result(form, {"series": rows}, Listing(rows, list(rows[0])))
    logger.info("The next `rcawatch run` judges what was accepted.")


def _credit(credits: Sequence[str]) -> None:
    for notice in credits:
        logger.info("%s", notice)


@contextmanager
def _read_database(config: Path) -> Iterator[Connection]:
    """Also warns when what is on record should not be taken for today's picture."""
    with open_for_reading(database_url(load_config(config))) as connection:
        last_run = None if connection is None else read_last_run(connection)
        if connection is None or last_run is None:
            raise UsageError(_NOTHING_YET)
        started = f"The last run, started {last_run['started_at']:%Y-%m-%d %H:%M} UTC,"
        if last_run["outcome"] == "failed":
            logger.warning("%s failed: %s", started, last_run["problems"])
        elif last_run["outcome"] != "ok":
            logger.warning("%s has not finished.", started)
        if utc_now() - last_run["started_at"] > _OVERDUE:
            logger.warning("%s is over two days old. Check the schedule.", started)
        yield connection
        _credit(read_credits(connection))
