"""`monitor` and `segment`: one of the paper's procedures on a file."""

import logging
from typing import Annotated

import typer

from rcacore.options import Choices
from rcawatch.flows.cli import options as opt
from rcawatch.flows.cli.file_options import FileOptions
from rcawatch.flows.cli.flag_groups import FlagGroup, takes
from rcawatch.flows.cli.model_options import CovariateOptions, model_flags
from rcawatch.flows.cli.output import Listing, print_record, print_result
from rcawatch.tasks.offline.studies import monitor_window, segment_series

logger = logging.getLogger(__name__)

_FILE, _COVARIATES = FlagGroup.of(FileOptions), FlagGroup.of(CovariateOptions)
# These mean nothing where no horizon is watched.
_FOR_MONITORING = (
    *("min_training", "max_training", "horizon", "detector", "boundary", "psi"),
    *("critical", "bootstrap_paths", "speed_up_margin"),
)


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
