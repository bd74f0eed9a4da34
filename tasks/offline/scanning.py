"""What `scan` finds: each series' history, as the pipeline would have stored it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import TypedDict, cast

from rcacore import DataError
from rcacore.options import Settings
from rcacore.trend.pace import describe_pace
from rcawatch.tasks.errors import explain
from rcawatch.tasks.monitoring.judge import Judge
from rcawatch.tasks.offline.feeds import Feed
from rcawatch.tasks.offline.replay import Replay, ReplayedAlarm, ReplayedTrend
from rcawatch.tasks.store.history import EpochTrace, History, ShownAlarm
from rcawatch.tasks.store.nowcasts import estimates_of
from rcawatch.tasks.store.packing import pack_steps
from rcawatch.tasks.store.records import (
    Explained,
    NamedStanding,
    ScannedAlarm,
    ScannedTrend,
    Standing,
    bare_standing,
)
from rcawatch.tasks.store.trends import ShownTrend

# As in the report of a run, news is what was found in this many days.
_DAYS_OF_NEWS = 7


class DataNotice(TypedDict):
    series: str
    told_on: date
    notice: str


@dataclass(frozen=True, eq=False)
class Scanned:
    """One series: its rows of the output, and its history for the report."""

    history: History
    alarms: Sequence[ScannedAlarm] = ()
    trends: Sequence[ScannedTrend] = ()
    notices: Sequence[DataNotice] = ()


def replay_feeds(
    feeds: Sequence[Feed], as_of: date, advance: Callable[[], None]
) -> Iterator[tuple[Feed, Replay | str]]:
    """Each with its replay, or why it has none. `advance` is called after each edition."""
    judge_for = cache(Judge)
    for feed in feeds:
        try:
            yield feed, feed.fault or Replay(feed, judge_for(feed.rules), as_of, advance)
        except DataError as error:
            if len(feeds) == 1:
                raise
            yield feed, explain(error)


def scan_feeds(feeds: Sequence[Feed], as_of: date, advance: Callable[[], None]) -> list[Scanned]:
    """Each series as a run would have left it on that date."""
    return [
        Scanned(History(_named(feed, bare_standing("failed", replay))))
        if isinstance(replay, str)
        else _scanned(feed, replay, as_of)
        for feed, replay in replay_feeds(feeds, as_of, advance)
    ]


def _scanned(feed: Feed, replay: Replay, as_of: date) -> Scanned:
    name, last, standing = feed.name, replay.last, replay.last.standing
    if held := replay.intake.held:
        reason = f"The newest edition {held.reason}, so it is held back and nothing new is judged."
        standing = bare_standing("suspect", reason) | {
            "last_observation": standing["last_observation"],
            "last_value": standing["last_value"],
        }

    def is_this_week(told_on: date) -> bool:
        return feed.archive is None or (as_of - told_on).days < _DAYS_OF_NEWS

    alarms = [_alarm_row(name, each, last.settings) for each in replay.alarms]
    unstored = dict.fromkeys(ShownAlarm.__annotations__)
    history = History(
        _named(feed, standing),
        feed.credit,
        last.recorded,
        replace(replay.intake.snapshot, newest=last.known),
        [
            EpochTrace(None, e.train_start, e.train_end, e.horizon, pack_steps(e))
            for e in replay.epochs
        ],
        [
            cast(
                ShownAlarm,
                {
                    **unstored,
                    **row,
                    "backfill": each.found.backfill,
                    "is_this_week": is_this_week(each.told_on),
                },
            )
            for each, row in zip(replay.alarms, alarms, strict=True)
        ],
        [
            ShownTrend(
                trend_id=None,
                series_id=None,
                date=each.found.date,
                trend=each.found.trend,
                backfill=each.found.backfill,
                withdraws=each.found.withdraws,
                is_this_week=is_this_week(each.told_on),
            )
            for each in replay.trends
        ],
        estimates_of(last.nowcast),
    )
    return Scanned(
        history,
        alarms,
        [_trend_row(name, each, last.settings) for each in replay.trends],
        [DataNotice(series=name, told_on=day, notice=text) for day, text in replay.notices],
    )


def _alarm_row(name: str, alarm: ReplayedAlarm, settings: Settings) -> ScannedAlarm:
    row = {
        "series": name,
        "method": settings.method,
        **alarm.found.columns,
        "told_on": alarm.told_on,
        "support": "unsupported" if alarm.unsupported_since else "supported",
        "unsupported_since": alarm.unsupported_since,
    }
    # Last, so that the columns of a CSV file stay where they were.
    row |= {key: row.pop(key) for key in Explained.__annotations__}
    return cast(ScannedAlarm, row)


def _trend_row(name: str, trend: ReplayedTrend, settings: Settings) -> ScannedTrend:
    change = trend.found
    pace, interval = describe_pace(change.pace, settings.kind, settings.frequency)
    return ScannedTrend(
        series=name,
        date=change.date,
        told_on=trend.told_on,
        trend=change.trend,
        growth=change.growth,
        growth_low=change.growth_low,
        growth_high=change.growth_high,
        pace=pace,
        pace_interval=interval,
        withdraws=change.withdraws,
    )


def _named(feed: Feed, standing: Standing) -> NamedStanding:
    return {"series": feed.name, **standing, "kind": feed.rules.kind}
