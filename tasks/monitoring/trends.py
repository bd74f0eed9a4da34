"""Carry one series' trend forward, and see whether its rise has earned a reminder."""

from dataclasses import dataclass
from datetime import date

from rcacore.options import Settings
from rcacore.trend.calls import Bookmark, Course, follow_trend
from rcacore.trend.height import Levels, Milestones
from rcacore.trend.pace import describe_pace
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.records import TrendFields
from rcawatch.tasks.store.series import Progress, TrendProgress
from rcawatch.tasks.store.trends import FoundTrend
from rcawatch.tasks.wording.height import describe_height, describe_milestones


@dataclass(frozen=True, eq=False)
class TrendUpdate:
    """The new changes of trend, the trend now, where to resume, and any reminder's words."""

    changes: list[FoundTrend]
    now: TrendFields
    progress: TrendProgress
    reminder: str | None


def update_trend(observed: Observations, settings: Settings, progress: Progress) -> TrendUpdate:
    before = progress.trend
    after = Bookmark(before.logged_trend, before.logged_since, before.trend_through)
    course = follow_trend(observed.dates, observed.values, settings, after)
    levels, bookmark = Levels(observed.dates, observed.values, settings), course.bookmark

    reached, reminder = Milestones(), None
    if bookmark.trend == "rising" and bookmark.since:
        reached = levels.milestones(bookmark.since)
        # A rise that is called in this run has a card already, which says how high it is.
        if not course.changes:
            told = Milestones(before.told_quadruplings or 0, bool(before.told_record))
            reminder = describe_milestones(told, reached, bookmark.since)
            reached = Milestones(
                max(told.quadruplings, reached.quadruplings),
                told.has_passed_record or reached.has_passed_record,
            )
    old_through = _history_through(progress)
    return TrendUpdate(
        [FoundTrend(**vars(each), backfill=each.date <= old_through) for each in course.changes],
        _trend_now(course, levels, settings),
        TrendProgress(
            logged_trend=bookmark.trend,
            logged_since=bookmark.since,
            trend_through=bookmark.through,
            told_quadruplings=reached.quadruplings,
            told_record=reached.has_passed_record,
        ),
        reminder,
    )


def _history_through(progress: Progress) -> date:
    """A change up to this date is old news: all of a first load, or the time before an upgrade."""
    if progress.trend.trend_through is not None:
        return date.min
    return progress.cycle.judged_through if progress.cycle else date.max


def _trend_now(course: Course, levels: Levels, settings: Settings) -> TrendFields:
    now, since, height = course.now, course.bookmark.since, levels.height()
    pace = interval = doubling_days = peak_share = None
    if now and since:
        pace, interval = describe_pace(now.pace, settings.kind, settings.frequency)
        if settings.kind == "counts" and now.trend != "unclear":
            doubling_days = levels.days_to_double(since, is_rising=now.trend == "rising")
    if height and height.peak and settings.kind != "level":
        peak_share = height.now / height.peak
    return TrendFields(
        trend=now.trend if now else None,
        trend_since=since if now else None,
        growth=now.growth if now else None,
        growth_low=now.growth_low if now else None,
        growth_high=now.growth_high if now else None,
        pace=pace,
        pace_interval=interval,
        height=describe_height(height, settings) if height else None,
        peak_share=peak_share,
        doubling_days=doubling_days,
    )
