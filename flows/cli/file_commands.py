"""`scan`, `monitor` and `segment`: statistics on a file, with no database."""

import logging
from typing import Annotated

import typer

from rcawatch.flows.cli import options as opt
from rcawatch.flows.cli.file_options import FileOptions, takes_file
from rcawatch.flows.cli.output import (
    Listing,
    alarm_listing,
    print_record,
    print_result,
    status_listing,
)
from rcawatch.tasks.monitoring.files import load_covariates
from rcawatch.tasks.monitoring.studies import monitor_window, scan_file, segment_series

logger = logging.getLogger(__name__)


@takes_file
def scan(
    file: FileOptions,
    method: opt.MethodOption = None,
    smooth: opt.SmoothOption = None,
    frequency: opt.FrequencyOption = None,
    min_training: opt.TrainingLength = None,
    max_training: opt.TrainingLength = None,
    horizon: opt.HorizonOption = None,
    detector: opt.DetectorOption = None,
    boundary: opt.BoundaryOption = None,
    psi: opt.PsiOption = None,
    alpha: opt.AlphaOption = None,
    wander: opt.WanderOption = None,
    min_count: opt.MinCountOption = None,
    critical: opt.CriticalOption = None,
    covariate: opt.CovariateOption = None,
    log_covariate: opt.LogCovariateOption = None,
    difference: opt.DifferenceOption = "auto",
    form: opt.FormatOption = "table",
) -> None:
    """List every alarm that the pipeline would have raised on a file."""
    alarms, statuses = scan_file(
        file.load(),
        load_covariates(file.source, covariate, log_covariate, difference, file.as_of),
        file.as_of,
        method=method,
        frequency=frequency,
        smooth=smooth,
        min_training=min_training,
        max_training=max_training,
        horizon=horizon,
        detector=detector,
        boundary=boundary,
        psi=psi,
        alpha=alpha,
        wander=wander,
        min_count=min_count,
        critical=critical,
    )
    print_result(
        form,
        {"alarms": alarms, "series": statuses},
        alarm_listing(alarms, "No alarms.", "statistic"),
        status_listing(statuses),
    )
    failed = [row for row in statuses if row["status"] == "failed"]
    for row in failed:
        logger.error("%s: %s", row["series"], row["reason"])
    if failed:
        raise typer.Exit(1)


@takes_file
def monitor(
    file: FileOptions,
    train: Annotated[
        tuple[str, str], typer.Option(metavar="FIRST LAST", help="The training window's dates.")
    ],
    method: opt.MethodOption = None,
    smooth: opt.SmoothOption = None,
    horizon: opt.HorizonOption = None,
    detector: opt.DetectorOption = None,
    boundary: opt.BoundaryOption = None,
    psi: opt.PsiOption = None,
    alpha: opt.AlphaOption = None,
    wander: opt.WanderOption = None,
    min_count: opt.MinCountOption = None,
    critical: opt.CriticalOption = None,
    covariate: opt.CovariateOption = None,
    log_covariate: opt.LogCovariateOption = None,
    difference: opt.DifferenceOption = "auto",
    form: opt.FormatOption = "table",
) -> None:
    """Train on one window of a file, and watch the horizon after it."""
    data = file.load()
    record = monitor_window(
        data.only_series(),
        data.kind,
        load_covariates(file.source, covariate, log_covariate, difference, file.as_of),
        opt.parse_date(train[0]),
        opt.parse_date(train[1]),
        method=method,
        smooth=smooth,
        horizon=horizon,
        detector=detector,
        boundary=boundary,
        psi=psi,
        alpha=alpha,
        wander=wander,
        min_count=min_count,
        critical=critical,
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


@takes_file
def segment(
    file: FileOptions,
    method: opt.MethodOption = None,
    smooth: opt.SmoothOption = None,
    alpha: opt.AlphaOption = None,
    wander: opt.WanderOption = None,
    min_count: opt.MinCountOption = None,
    form: opt.FormatOption = "table",
) -> None:
    """Find a file's breaks with hindsight. Each date is the last of the old regime."""
    data = file.load()
    breaks = segment_series(
        data.only_series(),
        data.kind,
        method=method,
        smooth=smooth,
        alpha=alpha,
        wander=wander,
        min_count=min_count,
    )
    print_result(
        form, {"breaks": breaks}, Listing(breaks, ("date", "order", "votes"), "No breaks.")
    )
