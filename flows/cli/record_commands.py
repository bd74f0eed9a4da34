"""`status`, `alarms`, `ack`, `accept`, `resend`, `report` and `export`: what is on record.

The statistics take longer to load than `status` takes to answer, so they are imported late.
"""

import getpass
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated

from sqlalchemy import Connection
from typer import Argument, Exit, Option

from rcawatch.flows.cli import options as opt
from rcawatch.flows.cli.listings import alarm_listing, raw_alarms, raw_statuses, status_listings
from rcawatch.flows.cli.output import Listing, print_record, print_result
from rcawatch.tasks.config.places import load_places
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.report.export import export_views
from rcawatch.tasks.store.acknowledgements import acknowledge
from rcawatch.tasks.store.database import open_existing, open_for_run
from rcawatch.tasks.store.owed import load_tried
from rcawatch.tasks.store.tables import utc_now
from rcawatch.tasks.store.views import (
    has_series,
    read_alarms,
    read_credits,
    read_run,
    read_statuses,
    require_run,
)
from rcawatch.tasks.support.text import composed, one_line, some_of
from rcawatch.tasks.wording.unreached import describe_blindness, describe_unreached

logger = logging.getLogger(__name__)

# One daily run may be late; two missed runs mean that nothing is running.
_OVERDUE = timedelta(days=2)


def status(config: opt.ConfigOption = opt.DEFAULT_CONFIG, form: opt.FormatOption = "table") -> None:
    """Show which way each series is going, and whether it is being watched."""
    with open_records(config) as connection:
        _warn_if_outdated(connection)
        statuses = read_statuses(connection)
        owed = load_tried(connection)
        for line in filter(None, [describe_unreached(owed), describe_blindness(statuses)]):
            if form == "table":
                print(one_line(line))
            else:
                logger.warning("%s", line)
        if waiting := sorted({to for each in owed for to in each.waiting.values()}):
            logger.warning("News has not gone to %s. See the view delivery_log.", some_of(waiting))
        document = {"run": read_run(connection), "series": statuses, "owed_to": waiting}
        print_result(form, document, *status_listings(statuses), csv=raw_statuses(statuses))


def alarms(
    config: opt.ConfigOption = opt.DEFAULT_CONFIG,
    series: opt.SeriesOption = None,
    since: Annotated[date | None, opt.date_option("Only alarms dated DATE or later.")] = None,
    form: opt.FormatOption = "table",
) -> None:
    """List the alarms on record, oldest first."""
    with open_records(config) as connection:
        _warn_if_outdated(connection)
        rows = read_alarms(connection, series=_known(connection, series), since=since)
        more = "delivery", "support", "acknowledged_by", "alarm_id"
        print_result(
            form, {"alarms": rows}, alarm_listing(rows, "No alarms."), csv=raw_alarms(rows, *more)
        )


def ack(
    alarm_ids: Annotated[list[int], Argument(metavar="ID...", help="From `rcawatch alarms`.")],
    note: Annotated[str | None, Option(metavar="TEXT", help="What was done.")] = None,
    by: Annotated[str | None, Option(metavar="NAME", help="By default, your login name.")] = None,
    config: opt.ConfigOption = opt.DEFAULT_CONFIG,
    form: opt.FormatOption = "table",
) -> None:
    """Record who has dealt with an alarm."""
    try:
        person = by or getpass.getuser()
    except (KeyError, OSError):
        raise UsageError("This account has no login name. Give --by NAME.") from None
    with open_records(config) as connection:
        rows = acknowledge(connection, alarm_ids, composed(person), note and composed(note))
    columns = "alarm_id", "series", "alarm_date", "acknowledged_by", "acknowledgement"
    print_result(form, {"alarms": rows}, Listing(rows, columns, wrapped=("series", columns[-1])))


def accept(
    series: Annotated[
        str, Argument(metavar="SERIES", help="A series, a covariate, or all of a name's groups.")
    ],
    config: opt.ConfigOption = opt.DEFAULT_CONFIG,
    form: opt.FormatOption = "table",
) -> None:
    """Take the edition that made a series suspect. The next run judges it."""
    from rcawatch.tasks.ingest.acceptance import accept_editions

    with (
        open_records(config),
        open_for_run(load_places(config).database_url) as engine,
        engine.begin() as connection,
    ):
        rows = accept_editions(connection, composed(series))
    print_result(form, {"series": rows}, Listing(rows, list(rows[0])))
    logger.info("The next `rcawatch run` judges what was accepted.")


def resend(config: opt.ConfigOption = opt.DEFAULT_CONFIG, form: opt.FormatOption = "table") -> None:
    """Send again whatever did not go, to those whom the config now names."""
    from rcawatch.tasks.alerts.send import resend_digests
    from rcawatch.tasks.config.loading import load_config
    from rcawatch.tasks.report.step import keeping_report_true
    from rcawatch.tasks.runtime.run import open_between_runs

    problems: list[str] = []
    with (
        open_records(config),
        open_between_runs(load_config(config)) as run,
        keeping_report_true(run, problems),
    ):
        attempts = resend_digests(run)
    rows = [
        {
            "recipient": a.digest.recipient,
            "subject": a.digest.subject,
            "delivery": a.delivery,
            "detail": a.detail,
        }
        for a in attempts
    ]
    columns = "recipient", "subject", "delivery", "detail"
    print_result(form, {"digests": rows}, Listing(rows, columns, "Nothing is owed.", "", columns))
    for problem in problems:
        logger.error("%s", problem)
    if problems or any(each.has_failed for each in attempts):
        raise Exit(1)


def report(
    run: Annotated[int | None, Option(metavar="ID", min=1, help="A past run, by its id.")] = None,
    as_of: Annotated[date | None, opt.date_option("The last run on or before DATE.")] = None,
    output: Annotated[Path | None, Option(metavar="FILE", help="Where to write it.")] = None,
    config: opt.ConfigOption = opt.DEFAULT_CONFIG,
    form: opt.FormatOption = "table",
) -> None:
    """Write the report of the last run, or of a past one, from the database alone."""
    from rcawatch.tasks.report.step import rebuild_report
    from rcawatch.tasks.report.writing import check_page_name

    places, is_live = load_places(config), run is None and as_of is None
    with open_records(config) as connection:
        if (record := read_run(connection, run, as_of)) is None:
            raise UsageError("There is no such run. The view run_log lists them.")
        past = places.reports_folder / f"run-{record['run_id']}.html"
        path = output or (places.report_path if is_live else past)
        check_page_name(path)
        rebuild_report(connection, record, path, is_live=is_live)
    print_record(form, {"report": path, "run_id": record["run_id"], "as_of": record["as_of"]})


def export(
    path: Annotated[Path, Argument(metavar="FILE", help="Ends in .csv or .xlsx.")],
    views: Annotated[
        list[str] | None,
        Option(
            "--view",
            metavar="VIEW",
            help="alarm_log by default; in Excel also series_status and latest_observations. "
            "May be repeated.",
        ),
    ] = None,
    series: opt.SeriesOption = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace FILE if it exists.")] = False,
    config: opt.ConfigOption = opt.DEFAULT_CONFIG,
    form: opt.FormatOption = "table",
) -> None:
    """Write the SQL views as CSV or Excel."""
    if path.exists() and not overwrite:
        raise UsageError(f"{path} exists already. Name another file, or give --overwrite.")
    with open_records(config) as connection:
        _warn_if_outdated(connection)
        rows = export_views(connection, path, views or (), _known(connection, series))
        print_result(form, {"views": rows}, Listing(rows, list(rows[0]), wrapped=("file",)))


@contextmanager
def open_records(config: Path) -> Iterator[Connection]:
    """A database that has had a run. Afterwards, its sources are credited."""
    with open_existing(load_places(config).database_url) as connection:
        if connection is None or read_run(connection) is None:
            from rcawatch.tasks.config.loading import load_config

            load_config(config)  # A mistyped key would explain it.
            raise UsageError("Nothing has been watched yet. Start with `rcawatch run`.")
        credits = read_credits(connection)
        yield connection
    for notice in credits:
        logger.info("%s", notice)


def _known(connection: Connection, series: str | None) -> str | None:
    if series is not None and not has_series(connection, composed(series)):
        raise UsageError(f"There is no series {series!r}. `rcawatch status` lists them.")
    return series and composed(series)


def _warn_if_outdated(connection: Connection) -> None:
    """What is on record should then not be taken for today's picture."""
    last_run = require_run(connection)
    started = f"The last run, started {last_run['started_at']:%Y-%m-%d %H:%M} UTC,"
    if last_run["outcome"] == "failed":
        logger.warning("%s failed: %s", started, last_run["problems"])
    elif last_run["outcome"] != "ok":
        logger.warning("%s has not finished.", started)
    if utc_now() - last_run["started_at"] > _OVERDUE:
        logger.warning("%s is over two days old. Check the schedule.", started)
