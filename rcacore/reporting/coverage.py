"""Work out which dates each report of a count or a rate covers, from earlier reports alone.

A report covers the dates since the one before if its size and the schedule show it. Otherwise
they stay missing. A zero that chance does not explain is no report.
"""

from dataclasses import dataclass

import numpy as np

from rcacore.data.resolution import least_positive
from rcacore.data.transforms import trailing_mean
from rcacore.reporting.faults import Fault
from rcacore.reporting.ledger import BLANK, FALSE_ZERO, PLAINLY_A_REPORT, WEEK, Feed, follow_reports
from rcacore.support.arrays import Bools, Dates, Floats, Indexes, runs_of
from rcacore.support.compiled import compiled

# The opening schedule is read from these, before any value is judged.
_OPENING_DAYS, _OPENING_VALUES = 3 * WEEK, 3
# With fewer cases than this in those days, a weekday may be empty by chance.
_FEWEST_CASES = 45
# A rate that has ranged over this factor has shown, at its lowest, the size of a case.
_WIDE_RANGE = 10
# A value within this share of a step of its date is on time.
_ON_TIME = 0.3
# Reports are learnt from only this near to one in doubt, since earlier ones are forgotten by then.
_MEMORY, _NEVER = 365, 2**30


@dataclass(frozen=True, eq=False)
class Coverage:
    """The reports, shared equally among the dates that they cover. `covers` is `Completeness`'s.

    `rows` has each date's report, and `is_blank` the zeros that are none, among the values given.
    """

    dates: Dates
    values: Floats
    covers: Indexes
    rows: Indexes
    is_blank: Bools
    faults: list[Fault]


def find_coverage(
    dates: Dates, values: Floats, step_days: float, *, is_rate: bool, may_cover: bool
) -> Coverage:
    """`step_days` is 1 for any series that is faster than weekly."""
    days, count = dates.view(np.int64), len(dates)
    distances = _next_doubts(days, values, float(step_days), PLAINLY_A_REPORT)
    if not count or distances[0] > _NEVER:
        rows = np.arange(count)
        return Coverage(dates, values, np.ones(count, np.intp), rows, np.zeros(count, np.bool_), [])
    cases, counts = np.ones(count), values
    if is_rate:
        least = least_positive(values)
        highest = np.maximum.accumulate(trailing_mean(values, WEEK if step_days == 1 else 1))
        cases = np.where(highest > _WIDE_RANGE * least, least, 0)
        # Each rate above zero is taken for several cases.
        counts = WEEK * values / least
    opening, is_off, is_covered = _OPENING_VALUES, np.zeros(WEEK, np.bool_), False
    if step_days == 1:
        opening = int(days.searchsorted(days[0] + _OPENING_DAYS))
        is_off, is_covered = _read_opening(days[:opening] % WEEK, counts[:opening], is_rate)
        opening = opening if is_off.any() else WEEK
    feed = Feed(
        days.astype(np.float64),
        np.array(values, np.float64),
        cases,
        distances > _MEMORY,
        float(step_days),
        opening,
        is_off,
        is_covered and may_cover,
        may_cover,
    )
    fates, (shared_days, shared, covers, rows) = follow_reports(feed)
    is_false = fates == FALSE_ZERO
    is_blank = is_false | (fates == BLANK)
    faults = [
        Fault.at(
            "zeros",
            dates,
            (start + int(is_false[start:stop].argmax()), start, stop - 1),
            0,
            values[start - 1],
        )
        for start, stop in (runs_of(is_blank) if is_false.any() else ())
        if is_false[start:stop].any()
    ]
    shared_dates = shared_days.astype("datetime64[D]")
    return Coverage(
        shared_dates, shared, covers.astype(np.intp), rows.astype(np.intp), is_blank, faults
    )


@compiled
def _next_doubts(days: Indexes, values: Floats, step_days: float, least_share: float) -> Indexes:
    """For each value, how far on the next one lies that is not plainly a report of one step.

    A plain one comes on time, and exceeds that share of the one before.
    """
    distances, distance = np.empty(len(values), np.intp), _NEVER
    for row in range(len(values) - 1, -1, -1):
        is_plain = values[row] > 0
        if row:
            is_on_time = abs(days[row] - days[row - 1] - step_days) < _ON_TIME * step_days
            is_plain = is_on_time and values[row] > least_share * values[row - 1]
        distances[row] = distance = distance + 1 if is_plain else 0
    return distances


def _read_opening(weekdays: Indexes, counts: Floats, is_rate: bool) -> tuple[Bools, bool]:
    """The weekdays without reports, and whether the next report covers them.

    It does if the sizes are then more even. In doubt a count does, and a rate is a sample.
    """
    totals, reports = (np.bincount(weekdays, each, WEEK) for each in (counts, counts > 0))
    (on,) = np.nonzero(totals)
    # A wave out of nothing leaves weekdays empty too, but does not repeat its own.
    if len(on) == WEEK or totals.sum() < _FEWEST_CASES or np.median(reports[on]) < 2:
        return np.zeros(WEEK, np.bool_), False
    sizes, gaps = np.log(totals[on] / reports[on]), np.diff(on, prepend=on[-1] - WEEK)
    covered, plain = np.var(sizes - np.log(gaps)), np.var(sizes)
    # Where every report follows a gap, their sizes say little either way.
    if gaps.min() > 1:
        return totals == 0, not is_rate
    return totals == 0, bool(covered <= plain)
