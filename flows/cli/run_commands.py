"""`demo`, `init`, `check`, `run` and `serve`: set the pipeline up, and run it."""

import logging
import shlex
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from rcawatch.flows.cli import options as opt
from rcawatch.flows.cli.file_options import FileOptions, flags_for_a_config
from rcawatch.flows.cli.flag_groups import takes
from rcawatch.flows.cli.listings import alarm_listing, raw_alarms, raw_statuses, status_listings
from rcawatch.flows.cli.output import Listing, print_record, print_result
from rcawatch.flows.cli.record_commands import open_records
from rcawatch.flows.demo import play_demo
from rcawatch.flows.serving.launch import launch_daily
from rcawatch.flows.serving.schedule import serve_daily
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.setup.readiness import check_readiness
from rcawatch.tasks.setup.starter import write_file_config, write_starter_config
from rcawatch.tasks.store.views import (
    read_alarms,
    read_statuses,
    read_trends,
    require_run,
)
from rcawatch.tasks.support.text import count_of, one_line

logger = logging.getLogger(__name__)

# With more series than this, `run` lists only the most urgent, and those in trouble.
_MOST_STATUSES = 100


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
    listings = alarm_listing(result["alarms"], "No new alarms."), *status_listings(result["series"])
    print_result(form, result, *listings, csv=raw_alarms(result["alarms"]))
    if form == "table":
        print()
        print_record(form, {name: each for name, each in result.items() if isinstance(each, Path)})


@takes(file=flags_for_a_config())
def init(
    path: Annotated[
        Path, typer.Argument(metavar="[DIR|FILE]", help="Where to write it, or the file to watch.")
    ] = Path(),
    *,
    file: FileOptions,
    rolling: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=366,
            help="Each value is a trailing sum or mean of N.",
            rich_help_panel="The file",
        ),
    ] = None,
) -> None:
    """Write a commented rcawatch.toml: for a FILE, from guesses, or else for the real sources."""
    if path.is_file():
        source = replace(file, path=path).source.model_copy(update={"rolling": rolling})
        written = write_file_config(source, file.kind, file.exclude or (), file.hold_back)
        found = count_of(written.series_count, "series")
        print(
            f"Found {found} in {one_line(str(path))}{', and guessed:' if written.guesses else '.'}"
        )
        for line in written.guesses:
            print(f"  {one_line(line)}")
        config = written.path
    elif file != FileOptions() or rolling:
        raise UsageError(f"{path} is no file, and these options are for one. Check the path.")
    else:
        config = write_starter_config(path)
    flag = "" if config == opt.DEFAULT_CONFIG else f" --config {shlex.quote(str(config))}"
    print(f"Wrote {config}. Look it over, then: rcawatch check{flag}")


def check(
    config: opt.ConfigOption = opt.DEFAULT_CONFIG,
    send: Annotated[bool, typer.Option("--send", help="Also send each recipient a test.")] = False,
    form: opt.FormatOption = "table",
) -> None:
    """Test the config, the database, each source and the mail login, and change nothing."""
    rows = list(check_readiness(load_config(config), send=send))
    print_result(form, {"checks": rows}, Listing(rows, list(rows[0]), wrapped=("check", "detail")))
    if failed := sum(row["result"] == "failed" for row in rows):
        logger.error("%s failed.", count_of(failed, "check"))
        raise typer.Exit(1)


def run(
    config: opt.ConfigOption = opt.DEFAULT_CONFIG,
    as_of: opt.AsOfOption = None,
    form: opt.FormatOption = "table",
) -> None:
    """Run the daily flow once: fetch, store, monitor, report and send."""
    result = launch_daily(config, as_of)
    with open_records(config) as connection:
        record, statuses = require_run(connection, result.run_id), read_statuses(connection)
        alarms = read_alarms(connection, run_id=result.run_id, with_backfill=form == "json")
        news = [alarm for alarm in alarms if not alarm["backfill"]]
        logger.info("Stored %s", count_of(record["new_observations"], "new or revised value"))
        if past := record["new_alarms"] - len(news):
            found = count_of(past, "alarm")
            logger.info("Found %s in newly loaded history; see `rcawatch alarms`", found)
        trends = read_trends(connection, result.run_id) if form == "json" else []
        print_result(
            form,
            {"run": record, "series": statuses, "alarms": alarms, "trends": trends},
            *status_listings(statuses, _MOST_STATUSES),
            alarm_listing(news, "No new alarms."),
            csv=raw_statuses(statuses),
        )
    for problem in result.problems:
        logger.error("%s", problem)
    if result.problems:
        raise typer.Exit(1)


def serve(
    config: opt.ConfigOption = opt.DEFAULT_CONFIG,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="For the local Prefect server; 4200 if that is free."),
    ] = None,
) -> None:
    """Run the daily flow on the config's schedule, until stopped."""
    serve_daily(config, port)
