"""`scan` and `backtest`: replay series as daily runs would have judged them."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from textwrap import fill
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress

from rcacore.options import DIALS, Choices
from rcawatch.flows.cli import options as opt
from rcawatch.flows.cli.file_options import FileOptions
from rcawatch.flows.cli.flag_groups import FlagGroup, takes
from rcawatch.flows.cli.listings import event_listing, raw_alarms, status_listings
from rcawatch.flows.cli.model_options import PANEL, CovariateOptions, model_flags
from rcawatch.flows.cli.output import Listing, print_result
from rcawatch.flows.cli.record_commands import open_records
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.offline.backtest import backtest_feeds, scorable
from rcawatch.tasks.offline.feeds import Feed, config_feeds, file_feeds, stored_feeds
from rcawatch.tasks.offline.scanning import scan_feeds
from rcawatch.tasks.report.writing import Heading, check_page_name, write_page, write_scores
from rcawatch.tasks.wording.scores import LEGEND, describe_scores

logger = logging.getLogger(__name__)

_FILE, _COVARIATES = FlagGroup.of(FileOptions), FlagGroup.of(CovariateOptions)
_Report = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write a page, as FILE.html.")
]
_Nowcast = Annotated[
    bool | None,
    typer.Option(
        help="Correct the newest counts for the delay that the editions show. On by default.",
        rich_help_panel=PANEL,
    ),
]


@takes(file=_FILE, options=model_flags(), covariates=_COVARIATES)
def scan(
    file: FileOptions,
    options: Choices,
    covariates: CovariateOptions,
    nowcast: _Nowcast = None,
    report: _Report = None,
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
        loaded = load_config(config)
        as_of = file.as_of or loaded.schedule.today()
        feeds = config_feeds(loaded, as_of, file.series, options)
    else:
        feeds, as_of = _load_file(file, options, covariates)
    with _progress("Replaying", feeds) as advance:
        scanned = scan_feeds(_with_nowcast(feeds, nowcast), as_of, advance)
    histories = [each.history for each in scanned]
    if report:
        origin = f"a scan of {(config or file.source.path).name}"
        write_page(report, Heading(as_of, origin), histories)
        logger.info("Wrote the report to %s", report)

    alarms = [alarm for each in scanned for alarm in each.alarms]
    trends = [trend for each in scanned for trend in each.trends]
    notices = [notice for each in scanned for notice in each.notices]
    statuses = [each.status for each in histories]
    document = {
        "alarms": alarms,
        "trends": trends,
        "series": [{key: own for key, own in each.items() if key != "kind"} for each in statuses],
        "nowcasts": [{"series": h.status["series"], **e} for h in histories for e in h.estimates],
        "notices": notices,
    }
    print_result(
        form,
        document,
        event_listing(alarms, trends, "No alarms or trends."),
        *status_listings(statuses),
        csv=raw_alarms(alarms, "statistic"),
    )
    for each in notices:
        logger.warning("%s, %s: %s", each["series"], each["told_on"], each["notice"])
    for credit in sorted({each.credit for each in histories if each.credit}):
        logger.info("%s", credit)
    failed = [row for row in statuses if row["status"] == "failed"]
    for row in failed:
        logger.error("%s: %s", row["series"], row["reason"])
    if failed:
        raise typer.Exit(1)


@takes(file=_FILE, options=model_flags(without=["sensitivity"]), covariates=_COVARIATES)
def backtest(
    file: FileOptions,
    options: Choices,
    covariates: CovariateOptions,
    nowcast: _Nowcast = None,
    report: _Report = None,
    config: opt.ConfigOption = opt.DEFAULT_CONFIG,
    form: opt.FormatOption = "table",
) -> None:
    """Score each sensitivity on a FILE, or else on the database, beside a spreadsheet's rule."""
    if report:
        check_page_name(report)
    if file.path and config == opt.DEFAULT_CONFIG:
        feeds, as_of = _load_file(file, options, covariates)
    else:
        _refuse_beside_config(file, covariates)
        as_of = file.as_of or date.today()
        with open_records(config) as connection:
            feeds = stored_feeds(connection, load_config(config), as_of, file.series, options)
    feeds = scorable(_with_nowcast(feeds, nowcast))
    with _progress("Backtesting", list(feeds) * len(DIALS)) as advance:
        result = backtest_feeds(feeds, as_of, advance)
    if report:
        credits = sorted({each.credit for each in feeds if each.credit})
        write_scores(report, result.basis, result.settings, result.series, credits)
        logger.info("Wrote the page to %s", report)
    rows = list(map(describe_scores, result.settings))
    table = Listing(rows, list(rows[0]), title=result.basis, wrapped=list(rows[0])[1:])
    print_result(form, vars(result), table, csv=Listing([*result.settings, *result.series], ()))
    if form == "table":
        print(f"\n{fill(LEGEND, 100)}")


def _load_file(
    file: FileOptions, options: Choices, covariates: CovariateOptions
) -> tuple[list[Feed], date]:
    """A file's series, and the day to take for today."""
    data = file.load()
    rules = replace(
        data.rules, options=options, covariates=covariates.load(file.source, file.as_of)
    )
    return file_feeds(data, rules), file.as_of or data.last_date


def _with_nowcast(feeds: Sequence[Feed], nowcast: bool | None) -> Sequence[Feed]:
    if nowcast is None:
        return feeds
    rules = {own: replace(own, nowcast=nowcast) for own in {each.rules for each in feeds}}
    return [replace(each, rules=rules[each.rules]) for each in feeds]


@contextmanager
def _progress(title: str, feeds: Sequence[Feed]) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, with a step for each edition of each series."""
    console, total = Console(stderr=True), sum(each.edition_count for each in feeds)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=total)
        yield lambda: bar.advance(task)


def _refuse_beside_config(*groups: FileOptions | CovariateOptions) -> None:
    """A config says how to read its series, so a flag that does too would be ignored."""
    for group in groups:
        for each in fields(group):
            if each.name not in ("series", "as_of") and getattr(group, each.name) != each.default:
                flag = "FILE" if each.name == "path" else f"--{each.name.replace('_', '-')}"
                raise UsageError(f"The config says how to read its series. Leave out {flag}.")
