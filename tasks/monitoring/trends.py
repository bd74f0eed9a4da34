"""Carry one series' trend forward, for a run and for `scan` alike."""

from dataclasses import dataclass
from datetime import date

from rcacore.options import Settings
from rcacore.trend.calls import Bookmark, Course, Trend, follow_trend
from rcacore.trend.height import Levels, Milestones
from rcacore.trend.pace import describe_pace
from rcawatch.tasks.sources.observations import Observed
from rcawatch.tasks.store.series import SeriesRow
from rcawatch.tasks.store.views import Record
from rcawatch.tasks.wording.height import describe_height, describe_milestones


@dataclass(frozen=True, eq=False)
class TrendUpdate:
    """Rows for `trends`, the series' columns that say where to resume, and any reminder."""

    changes: list[Record]
    progress: Record
    reminder: str | None


def update_trend(
    observed: Observed, settings: Settings, row: SeriesRow
) -> tuple[TrendUpdate, Record]:
    """And the trend's fields of the series' `Standing`."""
    after = Bookmark(row.logged_trend, row.logged_since, row.trend_through)
    course = follow_trend(observed.dates, observed.values, settings, after)
    levels, bookmark = Levels(observed.dates, observed.values, settings), course.bookmark

    reached, reminder = Milestones(), None
    if bookmark.trend == "rising" and bookmark.since:
        reached = levels.milestones(bookmark.since)
        # A rise that is called in this run has a card already, which says how high it is.
        if not course.changes:
            told = Milestones(row.told_quadruplings, row.told_record)
            reminder = describe_milestones(told, reached, bookmark.since)
            reached = Milestones(
                max(told.quadruplings, reached.quadruplings),
                told.has_passed_record or reached.has_passed_record,
            )
    progress = {
        "logged_trend": bookmark.trend,
        "logged_since": bookmark.since,
        "trend_through": bookmark.through,
        "told_quadruplings": reached.quadruplings,
        "told_record": reached.has_passed_record,
    }
    old_through = _history_through(row)
    changes = [vars(each) | {"backfill": each.date <= old_through} for each in course.changes]
    return TrendUpdate(changes, progress, reminder), _standing_fields(course, levels, settings)


def scan_trend(observed: Observed, settings: Settings) -> tuple[list[Record], Record]:
    """Every change of trend, and the trend's fields of the series' `Standing`."""
    course = follow_trend(observed.dates, observed.values, settings, Bookmark())
    changes = [
        {"date": each.date, "told_on": each.date} | _described(each, settings)
        for each in course.changes
    ]
    levels = Levels(observed.dates, observed.values, settings)
    return changes, _standing_fields(course, levels, settings)


def _history_through(row: SeriesRow) -> date:
    """A change up to this date is old news: all of a first load, or the time before an upgrade."""
    if row.trend_through is not None:
        return date.min
    return row.judged_through or date.max


def _standing_fields(course: Course, levels: Levels, settings: Settings) -> Record:
    fields: Record = {}
    if now := course.now:
        fields = _described(now, settings) | {"trend_since": course.bookmark.since}
        del fields["date"]
        if settings.kind == "counts" and now.trend != "unclear":
            is_rising = now.trend == "rising"
            fields["doubling_days"] = levels.days_to_double(
                fields["trend_since"], is_rising=is_rising
            )
    if height := levels.height():
        fields["height"] = describe_height(height, settings)
        if settings.kind != "level" and height.peak:
            fields["peak_share"] = height.now / height.peak
    return fields


def _described(trend: Trend, settings: Settings) -> Record:
    pace, interval = describe_pace(trend.pace, settings.kind, settings.frequency)
    return vars(trend) | {"pace": pace, "pace_interval": interval}
