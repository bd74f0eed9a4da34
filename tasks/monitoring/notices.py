"""Who is to be told what a run has found."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from typing import cast

from sqlalchemy import Connection

from rcawatch.tasks.monitoring.plan import SeriesUpdate
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.epochs import FoundAlarm
from rcawatch.tasks.store.outbox import (
    Notice,
    Told,
    Topic,
    told_of_alarm,
    told_of_trend,
    told_since,
)
from rcawatch.tasks.store.records import NEEDS_ATTENTION
from rcawatch.tasks.store.series import ACCEPTED, SeriesRow
from rcawatch.tasks.store.trends import FoundTrend
from rcawatch.tasks.support.text import count_of
from rcawatch.tasks.wording.lateness import describe_withdrawn_alarm

# For this long, an alarm that plainly said which way a series goes stands in for its trend.
_ALARM_SAYS_IT_FOR = timedelta(days=7)
# For each value of `notify`, the alarms' directions and the trends that are mailed.
_WANTED = {
    "all": {"up", "down", "rising", "falling"},
    "rises": {"up", "rising"},
    "alarms": {"up", "down"},
    "trends": {"rising", "falling"},
}


@dataclass(frozen=True, eq=False)
class Saved:
    """A series' update, its row from before, and its new alarms and trends by their ids."""

    update: SeriesUpdate
    row: SeriesRow
    alarms: Mapping[int, FoundAlarm]
    trends: Mapping[int, FoundTrend]

    @property
    def wanted(self) -> set[str]:
        return _WANTED[self.update.job.entry.notify]

    @cached_property
    def calls(self) -> dict[int, FoundTrend]:
        """The changes of trend that are news."""
        return {
            key: each
            for key, each in self.trends.items()
            if not each.backfill and each.trend in self.wanted
        }


def choose_notices(run: Run, connection: Connection, saved: Sequence[Saved]) -> list[Notice]:
    called = [each.row.series_id for each in saved if each.calls]
    said = _said_by_alarms(told_since(connection, called, run.as_of - _ALARM_SAYS_IT_FOR))
    notices = [notice for each in saved for notice in _withdrawals(connection, each)]
    for each in saved:
        audience = run.config.recipients_of(each.update.job.entry, each.update.job.name)
        notices += [
            replace(notice, audience=audience)
            for recipient in audience
            for notice in _notices(each, recipient, said.get((each.row.series_id, recipient)))
        ]
    return notices


def _withdrawals(connection: Connection, saved: Saved) -> Iterator[Notice]:
    """What is taken back goes to those who were told it, whatever the config says now."""
    findings, key = saved.update.findings, saved.row.series_id
    if findings is None:
        return
    for alarm in (review.alarm for review in findings.reviews if review.withdraws):
        words = describe_withdrawn_alarm(alarm.direction, alarm.alarm_date, alarm.summary)
        for recipient in told_of_alarm(connection, alarm.alarm_id):
            yield Notice(recipient, "withdrawal", key, detail=words)
    if findings.trend.withdrawn:
        for recipient in told_of_trend(connection, key, min(saved.trends)):
            yield Notice(recipient, "withdrawal", key, detail=findings.trend.withdrawn)


def _said_by_alarms(told: Sequence[Told]) -> dict[tuple[int, str], str]:
    """By series and recipient, the trend that an alarm made plain and nothing has gainsaid."""
    said: dict[tuple[int, str], str] = {}
    for each in told:
        key = each["series_id"], each["recipient"]
        if each["trend"]:
            if each["trend"] != said.get(key):
                said.pop(key, None)
        elif each["growth_after_low"] > 0:
            said[key] = "rising"
        elif each["growth_after_high"] < 0:
            said[key] = "falling"
    return said


def _notices(saved: Saved, recipient: str, said: str | None) -> Iterator[Notice]:
    findings, key = saved.update.findings, saved.row.series_id
    for trend_id, call in saved.calls.items():
        if call.trend != said:
            said = None
            yield Notice(recipient, "trend", key, trend_id=trend_id)
    for alarm_id, found in saved.alarms.items():
        if not found.backfill and found.alarm.direction in saved.wanted:
            yield Notice(recipient, "alarm", key, alarm_id)
    if findings and findings.trend.reminder and "rising" in saved.wanted:
        yield Notice(recipient, "reminder", key, detail=findings.trend.reminder)
    yield from _history(saved, recipient)
    now, before = saved.update.standing, saved.row.standing
    is_new = now["status"] != before["status"] or before["reason"] == ACCEPTED
    if now["status"] in NEEDS_ATTENTION and is_new:
        yield Notice(recipient, cast(Topic, now["status"]), key, detail=now["reason"])
    for each in findings.notices.found if findings else ():
        # A fault that has made the series stale is told as that.
        is_told = is_new and now["status"] == "stale" and each.notice in now["reason"]
        if not (each.backfill or is_told):
            yield Notice(recipient, "data", key, detail=each.notice)


def _history(saved: Saved, recipient: str) -> Iterator[Notice]:
    """Old news is summarised once: for a first load that has any, and after an upgrade."""
    key, is_upgraded = saved.row.series_id, saved.row.progress.cycle is not None
    alarm_ids = [alarm_id for alarm_id, each in saved.alarms.items() if each.backfill]
    trends = {each.trend for each in saved.trends.values() if each.backfill}
    if alarm_ids and "up" in saved.wanted:
        count = count_of(len(alarm_ids), "past alarm")
        yield Notice(recipient, "history", key, alarm_ids[-1], count)
    elif trends and (is_upgraded or ("rising" in saved.wanted and trends != {"unclear"})):
        yield Notice(recipient, "history", key)
