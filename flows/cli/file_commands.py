"""`scan`, `monitor` and `segment`: statistics on a file, with no database."""

import logging
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from rcacore.options import Choices
from rcawatch.flows.cli import options as opt
from rcawatch.flows.cli.file_options import FileOptions
from rcawatch.flows.cli.flag_groups import FlagGroup, takes
from rcawatch.flows.cli.listings import event_listing, raw_alarms, status_listings
from rcawatch.flows.cli.model_options import CovariateOptions, model_flags
from rcawatch.flows.cli.output import Listing, print_record, print_result
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.offline.scanning import scan_config, scan_file
from rcawatch.tasks.offline.studies import monitor_window, segment_series
from rcawatch.tasks.report.writing import Heading, check_page_name, write_page

logger = logging.getLogger(__name__)

_FILE, _COVARIATES = FlagGroup.of(FileOptions), FlagGroup.of(CovariateOptions)
# These mean nothing where no horizon is watched.
_FOR_MONITORING = (
    *("min_training", "max_training", "horizon", "detector", "boundary", "psi"),
    *("critical", "bootstrap_paths", "speed_up_margin"),
)


@takes(file=_FILE, options=model_flags(), covariates=_COVARIATES)
def scan(
    file: FileOptions,
    options: Choices,
    covariates: CovariateOptions,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the report, as FILE.html.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Replay a config's series, not a FILE.")
    ] = None,
    form: opt.FormatOption = "table",
) -> None:
    """List every alarm and change of trend that the pipeline would have found in a file."""
    if report:
        check_page_name(report)
    if config:
        _refuse_beside_config(file, covariates)
        as_of = file.as_of or date.today()
        scanned = scan_config(load_config(config), as_of, file.series, options)
    else:
        data = file.load()
        as_of, given = file.as_of or data.last_date, covariates.load(file.source, file.as_of)
        scanned = scan_file(data, replace(data.rules, options=options, covariates=given), as_of)
    histories = [each.history for each in scanned]
    if report:
        origin = f"a scan of {(config or file.source.path).name}"
        write_page(report, Heading(as_of, origin), histories)
        logger.info("Wrote the report to %s", report)
    alarms = [alarm for each in scanned for alarm in each.alarms]
    trends = [trend for each in scanned for trend in each.trends]
    statuses = [
        {key: value for key, value in each.status.items() if key != "kind"} for each in histories
    ]
    print_result(
        form,
        {"alarms": alarms, "trends": trends, "series": statuses},
        event_listing(alarms, trends, "No alarms or trends."),
        *status_listings([history.status for history in histories]),
        csv=raw_alarms(alarms, "statistic"),
    )
    for notice in sorted({each.credit for each in histories if each.credit}):
        logger.info("%s", notice)
    failed = [row for row in statuses if row["status"] == "failed"]
    for row in failed:
        logger.error("%s: %s", row["series"], row["reason"])
    if failed:
        raise typer.Exit(1)


@takes(file=_FILE, options=model_flags(without=["max_training"]), covariates=_COVARIATES)
def monitor(
    file: FileOptions,
    options: Choices,
    covariates: CovariateOptions,
    train: Annotated[
        tuple[str, str], typer.Option(metavar="FIRST LAST", help="The training window's dates.")
    ],
    form: opt.FormatOption = "table",
) -> None:
    """Train on one window of a file, and watch the horizon after it."""
    data = file.load()
    record = monitor_window(
        data.only_series(),
        data.rules.kind,
        covariates.load(file.source, file.as_of),
        opt.parse_date(train[0]),
        opt.parse_date(train[1]),
        **options,
    )
    print_record(form, record)
    if record["too_small_steps"]:
        logger.warning("%d of the steps had too few counts to judge.", record["too_small_steps"])
    if record["alarm_date"] is None and record["watched_steps"] < (record["horizon"] or 0):
        logger.warning(
            "No alarm so far, but the data ends after %d of the horizon's %d steps.",
            record["watched_steps"],
            record["horizon"],
        )


@takes(file=_FILE, options=model_flags(without=_FOR_MONITORING))
def segment(
    file: FileOptions,
    options: Choices,
    form: opt.FormatOption = "table",
) -> None:
    """Find a file's breaks with hindsight. Each date is the last of the old regime."""
    data = file.load()
    breaks = segment_series(
        data.only_series(),
        data.rules.kind,
        **options,
    )
    print_result(
        form, {"breaks": breaks}, Listing(breaks, ("date", "order", "votes"), "No breaks.")
    )


def _refuse_beside_config(*groups: FileOptions | CovariateOptions) -> None:
    """A config says how to read its series, so a flag that does too would be ignored."""
    for group in groups:
        for each in fields(group):
            if each.name not in ("series", "as_of") and getattr(group, each.name) != each.default:
                flag = "FILE" if each.name == "path" else f"--{each.name.replace('_', '-')}"
                raise UsageError(f"The config says how to read its series. Leave out {flag}.")
