"""Play a series' editions through the steps of a run, with its record in memory."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

from rcacore import Epoch
from rcawatch.tasks.ingest.intake import Intake, describe_taken
from rcawatch.tasks.monitoring.judge import Findings, Judge
from rcawatch.tasks.offline.feeds import Feed
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.epochs import FoundAlarm
from rcawatch.tasks.store.reviews import PastAlarm
from rcawatch.tasks.store.series import Progress
from rcawatch.tasks.store.trends import FoundTrend


@dataclass(eq=False)
class ReplayedAlarm:
    found: FoundAlarm
    told_on: date
    past: PastAlarm
    unsupported_since: date | None = None


@dataclass(frozen=True)
class ReplayedTrend:
    found: FoundTrend
    told_on: date


class Replay:
    """What a run on the day of each edition would have stored of one series.

    Without editions, each alarm and trend counts as told on its own date. `last` is the newest
    judging, `notices` are about the data, and `recalls` are the days of reminders and withdrawals.
    """

    def __init__(self, feed: Feed, judge: Judge, as_of: date, advance: Callable[[], None]) -> None:
        self._judge, self._progress = judge, Progress()
        self._has_editions = feed.archive is not None
        self.intake = Intake(feed.rules.kind, feed.rules.exclude)
        self.epochs: list[Epoch] = []
        self.alarms: list[ReplayedAlarm] = []
        self.trends: list[ReplayedTrend] = []
        self.notices: list[tuple[date, str]] = []
        self.recalls: list[date] = []
        if feed.archive:
            for day, edition in self.intake.sound_editions(feed.archive, date.min):
                self._run(day, edition, is_trusted=feed.is_trusted)
                advance()
        else:
            advance()
        # On the day itself, by which the series may have gone stale.
        self._run(as_of, feed.newest, is_trusted=feed.is_trusted)

    def _run(self, day: date, edition: Observations, *, is_trusted: bool) -> None:
        was_held = self.intake.held is not None
        intake = self.intake = self.intake.receive(day, edition, is_trusted=is_trusted)
        if intake.held:
            if not was_held:
                self.notices.append((day, f"The edition {intake.held.reason}, and is held back."))
            return
        if intake.taken:
            self.notices.append((day, describe_taken(intake.taken)))
        span = intake.changes.span
        changed_from = span[0] if span and self._progress.cycle else None
        past = [each.past for each in self.alarms if each.past.is_reached_from(changed_from)]
        self.last = self._judge.find(intake.snapshot, day, self._progress, changed_from, past)
        self._progress = Progress(
            self.last.cycle or self._progress.cycle,
            self.last.trend.progress,
            self.last.training,
            self.last.notices.noticed,
            self.last.examined,
        )
        self._record(day, self.last)

    def _record(self, day: date, findings: Findings) -> None:
        for review in findings.reviews:
            own = self.alarms[review.alarm.alarm_id]
            own.past = replace(own.past, is_supported=review.is_supported, was_reviewed=True)
            own.unsupported_since = None if review.is_supported else day
            self.recalls += [day] * (review.withdraws and not own.found.backfill)
        self.recalls += [day] * bool(findings.trend.reminder or findings.trend.withdrawn)

        self.notices += [
            (day if self._has_editions else each.date, each.notice)
            for each in findings.notices.found
        ]

        self.epochs = [*(each for each in self.epochs if each.outcome != "open"), *findings.epochs]
        for epoch, found in zip(findings.epochs, findings.alarms, strict=True):
            if found:
                past = PastAlarm(
                    alarm_id=len(self.alarms),
                    alarm_date=found.alarm.alarm_date,
                    direction=found.alarm.direction,
                    summary=found.words.summary,
                    train_start=epoch.train_start,
                    train_end=epoch.train_end,
                    horizon=epoch.horizon,
                    critical_value=epoch.critical_value,
                    differenced=epoch.differenced,
                    settings=findings.recorded,
                )
                told_on = day if self._has_editions else past.alarm_date
                self.alarms.append(ReplayedAlarm(found, told_on, past))
        self.trends += [
            ReplayedTrend(each, day if self._has_editions else each.date)
            for each in findings.trend.changes
        ]
