"""Who is to be told what a run has found."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import cast

from sqlalchemy import Connection

from rcawatch.tasks.monitoring.verdict import Verdict
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.outbox import Notice, Topic, told_since
from rcawatch.tasks.store.series import ACCEPTED, NEEDS_ATTENTION, SeriesRow
from rcawatch.tasks.store.views import Record
from rcawatch.tasks.support.text import count_of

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
class Found:
    """A series' verdict, its row from before, and its new alarms and trends with their ids."""

    verdict: Verdict
    row: SeriesRow
    alarms: Sequence[Record]
    trends: Sequence[Record]

    @property
    def wanted(self) -> set[str]:
        return _WANTED[self.verdict.job.entry.notify]

    @property
    def calls(self) -> list[Record]:
        """The changes of trend that are news."""
        return [
            each for each in self.trends if each["trend"] in self.wanted and not each["backfill"]
        ]


def choose_notices(run: Run, connection: Connection, found: Sequence[Found]) -> list[Notice]:
    called = [each.row.series_id for each in found if each.calls]
    said = _said_by_alarms(told_since(connection, called, run.as_of - _ALARM_SAYS_IT_FOR))
    return [
        notice
        for each in found
        for recipient in run.config.recipients_of(each.verdict.job.entry, each.verdict.job.name)
        for notice in _notices(each, recipient, said.get((each.row.series_id, recipient)))
    ]


def _said_by_alarms(told: Sequence[Record]) -> dict[tuple[int, str], str]:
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


def _notices(found: Found, recipient: str, said: str | None) -> Iterator[Notice]:
    verdict, row, key = found.verdict, found.row, found.row.series_id
    for call in found.calls:
        if call["trend"] != said:
            said = None
            yield Notice(recipient, "trend", key, trend_id=call["trend_id"])
    for alarm in found.alarms:
        if alarm["direction"] in found.wanted and not alarm["backfill"]:
            yield Notice(recipient, "alarm", key, alarm["alarm_id"])
    if verdict.trend and verdict.trend.reminder and "rising" in found.wanted:
        yield Notice(recipient, "reminder", key, detail=verdict.trend.reminder)
    yield from _history(found, recipient)
    status = verdict.standing.status
    if status in NEEDS_ATTENTION and (status != row.status or row.reason == ACCEPTED):
        yield Notice(recipient, cast(Topic, status), key, detail=verdict.standing.reason)


def _history(found: Found, recipient: str) -> Iterator[Notice]:
    """Old news is summarised once: for a first load that has any, and after an upgrade."""
    key, is_upgraded = found.row.series_id, found.row.settings is not None
    alarms = [each for each in found.alarms if each["backfill"]]
    trends = {each["trend"] for each in found.trends if each["backfill"]}
    if alarms and "up" in found.wanted:
        count = count_of(len(alarms), "past alarm")
        yield Notice(recipient, "history", key, alarms[-1]["alarm_id"], count)
    elif trends and (is_upgraded or ("rising" in found.wanted and trends != {"unclear"})):
        yield Notice(recipient, "history", key)
