"""A series' status and the reason for it. Only `monitoring` can raise an alarm."""

import shlex
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
import pandas as pd

from rcacore import Covariate
from rcacore.cycle.epochs import Cycle, Restart
from rcacore.data.dated import dates_of, last_date
from rcacore.data.frequency import CADENCES, Frequency, infer_frequency, slow_step_days
from rcacore.data.transforms import Kind, is_count_like
from rcacore.models.sample import Sample
from rcacore.support.arrays import Dates
from rcawatch.tasks.monitoring.judged import Judged
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.store.records import Standing, TrendFields, bare_standing
from rcawatch.tasks.store.series import TrainingProgress
from rcawatch.tasks.support.text import count_of
from rcawatch.tasks.wording.faults import describe_fault

# A period, the usual delay in publishing it, and some slack.
_STALE_AFTER_DAYS: dict[Frequency, int] = {
    "daily": 7,
    "business-daily": 7,
    "weekly": 21,
    "monthly": 130,
    "quarterly": 280,
    "annual": 1095,
}
# The same for fortnightly and half-yearly series.
_STALE_AFTER_STEPS = 3
_SLOWER, _LONG_WEEKEND_DAYS, _SOON_DAYS = 1.5, 4, 7
# How much longer than that a value may stay provisional.
_PROVISIONAL_DAYS = 30
# A covariate that is silent for this long, and for twice its own limit, looks discontinued.
_DISCONTINUED_DAYS = 60


def assess(
    sample: Sample,
    result: Cycle,
    judged: Judged,
    trend: TrendFields,
    limit: int,
    as_of: date,
) -> tuple[Standing, date]:
    """How a series stands, and the last day on which that will hold if no value changes.

    `limit` is its `stale_limit`.
    """
    newest, settled = judged.known.last_date, judged.known.settled.last_date
    if newest is None:
        return empty_standing(as_of), as_of
    fresh_through = _days_after(newest, limit)
    blockage = judged.blockage
    # A week early, rather than a notice now and another then.
    patience = _STALE_AFTER_DAYS[sample.settings.frequency] - _SOON_DAYS
    if blockage and (blockage.last - blockage.first).days > patience:
        fresh_through = date.min
    settled_through = _days_after(settled or date.max, limit + _PROVISIONAL_DAYS)

    standing = _cycle_standing(sample, result)
    valid_through = min(fresh_through, settled_through)
    if as_of > fresh_through:
        reason = (
            f"The newest value is dated {newest}, over {count_of(limit, 'day')} ago. "
            "Check the source, or raise stale_after_days."
        )
        if blockage:
            reason = f"{describe_fault(blockage)} Check the source."
        standing, valid_through = bare_standing("stale", reason), date.max
    elif as_of > settled_through:
        standing = bare_standing(
            "stale", f"No value has settled since {settled}. Check the source."
        )
    elif late := [each for each in sample.covariates if each.name in sample.waiting_for]:
        waiting, valid_through = " ".join(_describe_wait(each, as_of) for each in late), as_of
        if not len(sample.dates) or (as_of - sample.day(-1)).days > limit:
            standing = bare_standing(
                "stale", f"{waiting} Check the covariate's source, or remove it."
            )
        else:
            standing = standing | {"reason": f"{standing['reason']} {waiting}"}
    if blockage and standing["status"] != "stale":
        standing["reason"] += f" {describe_fault(blockage)}"
    standing["reason"] = f"{standing['reason']} {judged.note}".rstrip()
    standing["last_observation"], standing["last_value"] = newest, float(judged.known.values[-1])
    standing["recent_change"] = _recent_change(sample)
    # Old values say nothing of now. A late covariate stops only the alarms.
    is_current = as_of <= min(fresh_through, settled_through)
    return {**standing, **trend} if is_current else standing, valid_through


def stale_limit(judged: Judged, frequency: Frequency, rules: Rules) -> int:
    """How many days a series may go without a new value."""
    if rules.stale_after_days is not None:
        return rules.stale_after_days
    limit = _usual_limit(judged.known.dates, frequency, rules.source_limit)
    # A series that has begun to report more seldom is given the time that this takes.
    gap = judged.screened.usual_gap_days
    if gap > _SLOWER * CADENCES[frequency].longest_step_days and gap > _LONG_WEEKEND_DAYS:
        limit = max(limit, _STALE_AFTER_STEPS * gap)
    return limit + rules.lag_days


def _usual_limit(dates: Dates, frequency: Frequency, instead: int | None = None) -> int:
    step = slow_step_days(dates)
    return _STALE_AFTER_STEPS * step if step else instead or _STALE_AFTER_DAYS[frequency]


def follow_training(
    standing: Standing, count: int, before: TrainingProgress, limit: int, as_of: date
) -> tuple[Standing, TrainingProgress, date]:
    """Make a series stale if its training has stopped advancing, whatever the cause.

    Also returns its progress, and the last day on which it may go on as it is.
    """
    if standing["status"] != "training":
        return standing, TrainingProgress(), date.max
    has_advanced = before.advanced_on is None or count > (before.trained or 0)
    since = as_of if has_advanced else before.advanced_on or as_of
    progress = TrainingProgress(count, as_of) if has_advanced else before
    if (as_of - since).days <= limit:
        return standing, progress, _days_after(since, limit)
    reason = (
        f"Training has not got past {count_of(before.trained or 0, 'value')} since {since}, so no "
        "alarm can be raised. Check the source's dates, and that it keeps its values."
    )
    return standing | {"status": "stale", "reason": reason}, progress, date.max


def empty_standing(as_of: date) -> Standing:
    return bare_standing("training", f"No value is dated on or before {as_of} yet.")


def suspect_standing(name: str, held: str, reason: str, kind: Kind) -> Standing:
    """The standing of `name` when `held`, itself or a covariate, has an edition held back."""
    whose = "The newest edition" if held == name else f"The newest edition of {held}"
    may_be_kept = held == name and is_count_like(kind)
    kept = ", or a revision that the next editions keep" if may_be_kept else ""
    stopped = "nothing new is judged" if held == name else "no alarm can be raised"
    return bare_standing(
        "suspect",
        f"{whose} {reason}, so it is held back and {stopped}. A sound edition ends "
        f"this{kept}. If this one is right, run: rcawatch accept {shlex.quote(held)}",
    )


def _days_after(day: date, days: int) -> date:
    return day + timedelta(min(days, (date.max - day).days))


@lru_cache(maxsize=256)
def _date_after(newest: date, frequency: Frequency, steps: int) -> str:
    """In words, when that many more values will be there."""
    with suppress(OverflowError, ValueError):
        return f"after {(pd.Timestamp(newest) + steps * CADENCES[frequency].step).date()}, "
    return ""  # The date is beyond the calendar.


def _recent_change(sample: Sample) -> float | None:
    """A whole week against the one before, so that weekday effects cancel."""
    week = CADENCES[sample.settings.frequency].per_week
    if sample.settings.kind == "level" or len(sample.values) < 2 * week:
        return None
    newest = sample.values[-2 * week :].tolist()
    before, after = sum(newest[:week]), sum(newest[week:])
    return after / before - 1 if before else None


def _describe_wait(covariate: Covariate, as_of: date) -> str:
    newest = last_date(covariate.values)
    if newest is None:
        return f"Waiting for {covariate.name}, which has no value yet."
    dates = np.asarray(dates_of(covariate.values), "datetime64[D]")
    limit = 2 * _usual_limit(dates, infer_frequency(dates))
    if (as_of - newest).days - covariate.lag_days > max(limit, _DISCONTINUED_DAYS):
        return f"{covariate.name} looks discontinued: it has had no value since {newest}."
    return f"Waiting for {covariate.name}, whose newest value is dated {newest}."


def _cycle_standing(sample: Sample, result: Cycle) -> Standing:
    if result.is_too_small:
        reason = "counts are below min_count. Add it to a larger group, or lower min_count"
        if sample.settings.kind == "rate":
            reason = "values are mostly zero, or below min_count"
        return bare_standing("too_small", f"Not judged: the recent {reason}.")
    if epoch := result.open_epoch:
        steps = len(epoch.statistics)
        length = f"of {epoch.horizon} values judged" if epoch.horizon else "judged, open-ended"
        reason = f"Compared with {epoch.train_start} to {epoch.train_end}; {steps} {length}."
        share = float(epoch.statistics[-1]) / epoch.critical_value if steps else 0.0
        return bare_standing("monitoring", reason) | {"boundary_share": share}
    needed = result.training_needed
    if result.training_count < needed:
        verb = "start" if result.restart == Restart() else "resume"
        frequency, steps = sample.settings.frequency, needed - result.training_count
        when = _date_after(sample.day(-1), frequency, steps) if len(sample.dates) else ""
        return bare_standing(
            "training",
            f"Alarms {verb} {when}when training has {needed} values; it has "
            f"{result.training_count}.",
        )
    return bare_standing(
        "too_small", "Not watched: the recent values do not vary enough to train on."
    )
