"""Carry one series' trend forward, and see whether its rise has earned a reminder."""

from dataclasses import dataclass
from datetime import date, timedelta
from math import isclose

from rcacore.data.completeness import Completeness
from rcacore.data.frequency import CADENCES
from rcacore.data.transforms import is_count_like
from rcacore.models.counts.meter import Meter
from rcacore.options import Settings
from rcacore.trend.calls import Bookmark, Course, follow_trend, supports_call
from rcacore.trend.height import Levels, Milestones
from rcacore.trend.pace import describe_pace
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.records import TrendFields
from rcawatch.tasks.store.series import Progress, TrendProgress
from rcawatch.tasks.store.trends import FoundTrend
from rcawatch.tasks.wording.height import describe_height, describe_milestones
from rcawatch.tasks.wording.lateness import IF_AS_EXPECTED, describe_withdrawn_trend

_SLIGHT_CORRECTION = 0.02


@dataclass(frozen=True, eq=False)
class TrendUpdate:
    """The new changes of trend, the trend now, and where to resume.

    The last two are words: of a reminder, and for the call that the first change takes back.
    """

    changes: list[FoundTrend]
    now: TrendFields
    progress: TrendProgress
    reminder: str | None
    withdrawn: str | None


def resume_trend(
    observed: Observations,
    settings: Settings,
    progress: Progress,
    known: Completeness | None,
    meter: Meter,
) -> Course:
    after = _bookmark(progress.trend)
    return follow_trend(observed.dates, observed.values, settings, after, known, meter)


def update_trend(
    course: Course,
    observed: Observations,
    settings: Settings,
    progress: Progress,
    known: Completeness | None,
    news_from: date,
    *,
    is_revised: bool,
) -> TrendUpdate:
    before, dates, values = progress.trend, observed.dates, observed.values
    after = _bookmark(before)
    whole = known.on(dates, values).expected if known else values
    levels, bookmark = Levels(dates, whole, settings), course.bookmark

    withdrawn = None
    has_ended = course.changes and after.trend != "unclear"
    if (
        is_revised
        and has_ended
        and after.trend
        and after.since
        and not supports_call(dates, values, settings, after, known)
    ):
        withdrawn = describe_withdrawn_trend(after.trend, after.since)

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
    now = _trend_now(course, levels, settings)
    week = slice(-CADENCES[settings.frequency].per_week, None)
    # A level that rests on an estimate must not pass for a fact.
    if known and not isclose(whole[week].sum(), values[week].sum(), rel_tol=_SLIGHT_CORRECTION):
        now["height"] = now["height"] and now["height"] + IF_AS_EXPECTED
        reminder = reminder and reminder + IF_AS_EXPECTED
    first_news = _first_news(progress, news_from)
    return TrendUpdate(
        [
            FoundTrend(
                **vars(each),
                backfill=each.date < first_news,
                withdraws=bool(withdrawn) and not number,
            )
            for number, each in enumerate(course.changes)
        ],
        now,
        TrendProgress(
            logged_trend=bookmark.trend,
            logged_since=bookmark.since,
            trend_through=bookmark.through,
            told_quadruplings=reached.quadruplings,
            told_record=reached.has_passed_record,
        ),
        reminder,
        withdrawn,
    )


def _bookmark(progress: TrendProgress) -> Bookmark:
    return Bookmark(progress.logged_trend, progress.logged_since, progress.trend_through)


def _first_news(progress: Progress, in_a_first_load: date) -> date:
    """A change before this date is history: that of a first load, or from before an upgrade."""
    if progress.trend.trend_through is not None:
        return date.min
    return progress.cycle.judged_through + timedelta(days=1) if progress.cycle else in_a_first_load


def _trend_now(course: Course, levels: Levels, settings: Settings) -> TrendFields:
    now, since, height = course.now, course.bookmark.since, levels.height()
    pace = interval = doubling_days = peak_share = None
    if now and since:
        pace, interval = describe_pace(now.pace, settings.kind, settings.frequency)
        if is_count_like(settings.kind) and now.trend != "unclear":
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
