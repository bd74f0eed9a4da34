"""Turn published values into those that are judged, so that no fault passes for an epidemic.

What becomes of a value depends on it and on earlier ones only, after the first three weeks.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pandas as pd

from rcacore.data.completeness import Completeness
from rcacore.data.covariates import Covariate
from rcacore.data.dated import clean_series, dates_of
from rcacore.data.frequency import CADENCES, Frequency, infer_frequency, start_of_frequency
from rcacore.data.transforms import Kind, check_domain, is_count_like
from rcacore.models.methods import choose_method, resolve_settings
from rcacore.models.sample import Sample, build_sample
from rcacore.options import Choice, Choices
from rcacore.reporting.coverage import find_coverage
from rcacore.reporting.faults import Fault
from rcacore.reporting.repeats import find_repeats
from rcacore.reporting.schedule import find_schedules
from rcacore.reporting.ticks import find_ticks
from rcacore.support.arrays import Dates, Floats, Indexes

_DAYS_IN_A_YEAR = 365.25
# Values below these say nothing of the schedule.
_FAINT_COUNT, _TINY = 3, np.finfo(float).tiny


@dataclass(frozen=True, eq=False)
class Screened:
    """The values to judge, with what each `covers`, as in `Completeness`.

    `rows` has the position of each one's report among those given. Nothing before position `start`
    is judged, since the frequency changed there. `scale` brought the newest to the first unit.
    """

    dates: Dates
    values: Floats
    covers: Indexes
    rows: Indexes
    faults: list[Fault] = field(default_factory=list)
    start: int = 0
    scale: float = 1.0

    @property
    def reports(self) -> "Screened":
        """Without the dates on which nothing was reported."""
        own = self.covers > 0
        ones = np.ones(int(own.sum()), np.intp)
        return replace(
            self, dates=self.dates[own], values=self.values[own], covers=ones, rows=self.rows[own]
        )

    @property
    def usual_gap_days(self) -> int:
        """The days between reports lately: the last gap if it is covered, or one that recurs."""
        reports = (row for row in reversed(range(len(self.covers))) if self.covers[row])
        if len(rows := list(islice(reports, 3))) < 3:
            return 0
        last, middle, first = self.dates.view(np.int64)[rows].tolist()
        return int(last - middle if self.covers[-1] > 1 else min(last - middle, middle - first))

    def completeness(self, late: Completeness | None = None) -> Completeness | None:
        """What each value covers, and how late it is if the given values are `late`."""
        if self.scale == 1 and not np.count_nonzero(self.covers != 1):
            return late
        whole = replace(Completeness.of_whole(self.dates, self.values), covers=self.covers)
        if late is None:
            return whole
        reported_on = self.dates[self.rows.searchsorted(self.rows, "right") - 1]
        at = np.minimum(late.dates.searchsorted(reported_on), len(late.dates) - 1)
        is_late = late.dates[at] == reported_on
        sharers = self.covers[self.dates.searchsorted(reported_on)]
        return replace(
            whole,
            share=np.where(is_late, late.share[at], 1),
            variance=np.where(is_late, late.variance[at], 0),
            expected=np.where(is_late, self.scale * late.expected[at] / sharers, self.values),
        )


def screen_sample(
    values: pd.Series, kind: Kind, covariates: Sequence[Covariate], **options: Choice
) -> tuple[Screened, Sample]:
    """Check and screen a dated series, and make it ready for a model."""
    values, count = clean_series(values, "The series"), len(covariates)
    dates = np.asarray(dates_of(values), "datetime64[D]")
    # Before the screen, which needs a known kind and possible values.
    settings = resolve_settings(kind, first := infer_frequency(dates), count, **options)
    # A copy, since pandas' array is read-only, and Numba would compile again for that.
    check_domain(dates, numbers := values.to_numpy(copy=True), kind)
    own = screen(dates, numbers, kind, options)
    if (frequency := infer_frequency(own.dates)) != first:
        settings = resolve_settings(kind, frequency, count, **options)
    return own, build_sample(own.dates, own.values, covariates, settings, own.completeness())


def screen(dates: Dates, values: Floats, kind: Kind, options: Choices) -> Screened:
    """Screen finite values that are in date order."""
    screened = _screen(dates, values, kind, options)
    start = 0 if options.get("frequency") else start_of_frequency(dates)
    # Reports that cover the dates between them keep the series at its first frequency.
    if start and not (screened.covers[screened.rows >= start] == 0).sum() >= len(dates) - start - 1:
        since = _screen(dates[start:], values[start:], kind, options)
        schedules = [each for each in screened.faults if each.topic == "schedule"]
        others = [each for each in since.faults if each.topic != "schedule"]
        screened = replace(since, rows=since.rows + start, faults=schedules + others, start=start)
    screened.faults.sort(key=lambda each: each.date)
    # The paper's model has no way to hold its decisions back between reports.
    return screened.reports if choose_method(kind, options) == "paper" else screened


def _screen(dates: Dates, values: Floats, kind: Kind, options: Choices) -> Screened:
    rows, frequency = np.arange(len(dates)), infer_frequency(dates)
    if len(dates) < 2:
        return Screened(dates, values, np.ones(len(dates), np.intp), rows)
    step = _step_days(frequency)
    is_tick, scales, faults = find_ticks(dates, values, kind, step)
    values = values * scales
    is_repeat, stuck = find_repeats(dates, values, kind)
    kept, reported = (dates, values), (dates, values)
    if np.count_nonzero(is_dropped := is_tick | is_repeat):
        rows = rows[~is_dropped]
        kept = dates[rows], values[rows]
    if is_count_like(kind):
        may_cover = (options.get("rolling") or 1) == 1 and options.get("frequency") in (
            None,
            "daily" if step == 1 else frequency,
        )
        found = find_coverage(*kept, step, is_rate=kind == "rate", may_cover=may_cover)
        if len(blanks := rows[found.is_blank]):
            reported = np.delete(dates, blanks), np.delete(values, blanks)
        kept, covers, rows = (found.dates, found.values), found.covers, rows[found.rows]
        faults += found.faults
    else:
        covers = np.ones(len(rows), np.intp)
    is_faint = reported[1] < {"counts": _FAINT_COUNT, "rate": _TINY}.get(kind, -np.inf)
    schedules = find_schedules(reported[0], is_faint, counts_each_weekday=is_count_like(kind))
    return Screened(*kept, covers, rows, faults + stuck + schedules, scale=scales[-1])


def _step_days(frequency: Frequency) -> float:
    cadence = CADENCES[frequency]
    if cadence.round_days > 7:
        return _DAYS_IN_A_YEAR / cadence.per_year
    return 1 if cadence.per_week > 1 else 7
