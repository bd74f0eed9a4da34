"""What `scan` finds: each series' history, as the pipeline would have stored it."""

from dataclasses import dataclass, replace
from datetime import date
from typing import cast

from rcacore import DataError, RcaError, SettingError
from rcacore.options import Choices, Settings
from rcacore.trend.calls import Trend
from rcacore.trend.pace import describe_pace
from rcawatch.tasks.config.schema import Config, SeriesConfig
from rcawatch.tasks.errors import UsageError, explain
from rcawatch.tasks.ingest.fetch import Fetched, fetch_editions
from rcawatch.tasks.monitoring.judge import Judge
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.monitoring.status import empty_standing
from rcawatch.tasks.offline.files import FileData
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.history import History, ShownAlarm
from rcawatch.tasks.store.observations import Snapshot
from rcawatch.tasks.store.packing import pack_steps
from rcawatch.tasks.store.records import (
    NamedStanding,
    ScannedAlarm,
    ScannedTrend,
    Standing,
    bare_standing,
)
from rcawatch.tasks.store.series import Progress
from rcawatch.tasks.store.trends import ShownTrend
from rcawatch.tasks.support.text import composed, some_of


@dataclass(frozen=True, eq=False)
class Scanned:
    """One series: its rows of the output, and its history for the report."""

    history: History
    alarms: tuple[ScannedAlarm, ...] = ()
    trends: tuple[ScannedTrend, ...] = ()


def scan_file(data: FileData, rules: Rules, as_of: date) -> list[Scanned]:
    """Each series of a file as a run would have left it on that date, in the order of names."""
    found = [_failed(name, rules, cause) for name, cause in data.faults.items()]
    judge = Judge(rules)
    for name, observed in data.series.items():
        try:
            found.append(_scan(name, observed, judge, as_of))
        except DataError as error:
            if len(data.series) + len(data.faults) == 1:
                raise
            found.append(_failed(name, rules, explain(error)))
    return sorted(found, key=_name)


def scan_config(config: Config, as_of: date, only: str | None, options: Choices) -> list[Scanned]:
    """The same for a config's series, or for one entry or group. `options` override their own."""
    only = only and composed(only)
    entries = [
        entry
        for entry in config.series
        if only in (None, entry.name) or f"{only}/".startswith(entry.series_name(""))
    ]
    fetched = fetch_editions(config.with_series(entries), as_of)
    chosen = {name: value for name, value in options.items() if value is not None}
    found = [each for entry in entries for each in _scan_entry(entry, fetched, chosen, as_of)]
    if only not in (None, *(entry.name for entry in entries)):
        names = [_name(each) for each in found] or [entry.name for entry in config.series]
        # An entry that failed as a whole has no groups to choose from.
        found = [each for each in found if f"{only}/".startswith(f"{_name(each)}/")]
        if not found:
            raise UsageError(f"The config has no series {only!r}. It has {some_of(names, 10)}.")
    return sorted(found, key=_name)


def _scan_entry(
    entry: SeriesConfig, fetched: Fetched, options: Choices, as_of: date
) -> list[Scanned]:
    labels = [each.source.label for each in entry.covariates]
    values = {each.name: each.observed for each in fetched.editions}
    rules = Rules.of(entry, [values.get(label, Observations()) for label in labels])
    judge = Judge(replace(rules, options={**rules.options, **options}))
    blocked = next((each.cause for each in fetched.failures if each.name in labels), None)

    found = [_failed(f.name, rules, f.cause) for f in fetched.failures if f.entry == entry.name]
    for edition in (each for each in fetched.editions if each.entry_name == entry.name):
        try:
            found.append(
                _failed(edition.name, rules, blocked)
                if blocked
                else _scan(edition.name, edition.observed, judge, as_of, edition.credit)
            )
        except RcaError as error:
            if options and isinstance(error, SettingError):
                raise UsageError(f"{entry.name}: {error} Or choose one with --series.") from None
            found.append(_failed(edition.name, rules, explain(error)))
    return found or [Scanned(History(_named(entry.name, rules, empty_standing(as_of))))]


def _scan(
    name: str, observed: Observations, judge: Judge, as_of: date, credit: str | None = None
) -> Scanned:
    found = judge.find(observed, as_of, Progress())
    settings = found.settings
    alarms = tuple(
        cast(
            ScannedAlarm,
            {"series": name, "method": settings.method}
            | each.columns
            | {"told_on": each.alarm.alarm_date},
        )
        for each in found.alarms
        if each
    )
    trends = tuple(_trend_row(name, each, settings) for each in found.trend.changes)
    history = History(
        _named(name, judge.rules, found.standing),
        credit,
        found.recorded,
        Snapshot(found.known),
        [(e.train_start, e.train_end, e.horizon, pack_steps(e)) for e in found.epochs],
        list(map(_shown_alarm, alarms)),
        [_shown_trend(each) for each in found.trend.changes],
    )
    return Scanned(history, alarms, trends)


def _trend_row(name: str, change: Trend, settings: Settings) -> ScannedTrend:
    pace, interval = describe_pace(change.pace, settings.kind, settings.frequency)
    return ScannedTrend(
        series=name,
        date=change.date,
        told_on=change.date,
        trend=change.trend,
        growth=change.growth,
        growth_low=change.growth_low,
        growth_high=change.growth_high,
        pace=pace,
        pace_interval=interval,
    )


# The report shows these two as it does those of a first load.
def _shown_alarm(alarm: ScannedAlarm) -> ShownAlarm:
    unstored = dict.fromkeys(ShownAlarm.__annotations__) | {"backfill": True, "is_this_week": True}
    return cast(ShownAlarm, {**unstored, **alarm})


def _shown_trend(change: Trend) -> ShownTrend:
    return ShownTrend(
        series_id=None, date=change.date, trend=change.trend, backfill=True, is_this_week=True
    )


def _named(name: str, rules: Rules, standing: Standing) -> NamedStanding:
    return {"series": name, **standing, "kind": rules.kind}


def _failed(name: str, rules: Rules, cause: str) -> Scanned:
    return Scanned(History(_named(name, rules, bare_standing("failed", cause))))


def _name(scanned: Scanned) -> str:
    return scanned.history.status["series"]
