"""Find where reports began to come more or less often, from earlier dates alone.

Dates are taken in rounds: the reports since the last one that is at least a week old. A gap or a
holiday spoils one or two rounds, and a new schedule all of them.
"""

import numpy as np

from rcacore.reporting.faults import Fault
from rcacore.support.arrays import Bools, Dates, Floats, Indexes, median

_NEW_ROUNDS, _OLD_ROUNDS, _FEWEST_OLD_ROUNDS = 3, 5, 2
# Unless they keep to certain weekdays, reports must come this many times more or less often.
_PLAIN_CHANGE = 1.7
# The gaps of a regular schedule are within this factor, as months are of each other.
_ALIKE = 1.12
# A week that has made up this share of the old schedule is no new one.
_OFTEN = 0.25
_WEEK = 7


def find_schedules(dates: Dates, is_faint: Bools, *, counts_each_weekday: bool) -> list[Fault]:
    """With `counts_each_weekday`, one weekday that is dropped or added is a change too.

    A report `is_faint` if it is so small that it might as well have been none.
    """
    days = dates.view(np.int64)
    # Days without a gap are the commonest case, and the quickest to see.
    if len(days) < 2 or days[-1] - days[0] == len(days) - 1:
        return []
    if (steps := days[1:] - days[:-1]).max() <= _ALIKE * steps.min():
        return []
    # A row for each end of a round, newest first, and a column for each date. -1 is none.
    befores = np.append(days.searchsorted(days - _WEEK, "right") - 1, -1)
    ends = np.empty((_NEW_ROUNDS + _OLD_ROUNDS + 1, len(days)), np.intp)
    ends[0] = np.arange(len(days))
    for back in range(1, len(ends)):
        ends[back] = befores[ends[back - 1]]
    gaps = (days[ends[:-1]] - days[ends[1:]]) / np.maximum(ends[:-1] - ends[1:], 1)
    least, most = gaps[:_NEW_ROUNDS].min(axis=0), gaps[:_NEW_ROUNDS].max(axis=0)
    before = gaps[_NEW_ROUNDS]
    may_be_new = ~is_faint & ((before < least) | (before > most))
    may_be_new &= (
        (least == most)
        | (least > _PLAIN_CHANGE * gaps.min(axis=0))
        | (_PLAIN_CHANGE * most < gaps.max(axis=0))
    )

    faults: list[Fault] = []
    oldest = 0
    for row in np.flatnonzero(may_be_new).tolist():
        # The old rounds are newer than the last change. The one in which this began is neither.
        olds = gaps[_NEW_ROUNDS + 1 :, row][ends[_NEW_ROUNDS + 2 :, row] >= oldest]
        news, start = gaps[:_NEW_ROUNDS, row], int(ends[_NEW_ROUNDS, row])
        if len(olds) < _FEWEST_OLD_ROUNDS:
            continue
        new, old = median(news), median(olds)
        # In a trough, days off pass for days without a case, and then show again.
        if (new < old and is_faint[start:row].any()) or (faults and new == faults[-1].value):
            continue
        is_weekly = counts_each_weekday and _is_weekly(days[start : row + 1])
        if _is_change(news, olds, is_weekly) and (gaps[0, oldest:start] == new).mean() < _OFTEN:
            faults.append(Fault.at("schedule", dates, (row, start + 1, row), new, old))
            oldest = ends[_NEW_ROUNDS - 1, row]
    return faults


def _is_change(news: Floats, olds: Floats, is_weekly: bool) -> bool:
    """Irregular reports come now more and now less often, so one side must be regular."""
    old = median(olds)
    if np.count_nonzero(np.maximum(olds / old, old / olds) > _ALIKE) <= len(olds) // 4:
        least, most, factor = old, old, _ALIKE if is_weekly else _PLAIN_CHANGE
    elif news.max() <= _ALIKE * news.min():
        least, most, factor = olds.min(), olds.max(), _PLAIN_CHANGE
    else:
        return False
    return bool(news.min() > factor * most or factor * news.max() < least)


def _is_weekly(days: Indexes) -> bool:
    """Whether the new rounds have the same weekdays."""
    week = (len(days) - 1) // _NEW_ROUNDS
    return bool((days[week:] - days[:-week] == _WEEK).all())
