"""Find where reports began to come more or less often, from earlier dates alone.

Dates are taken in rounds: the reports since the last one that is at least a week old. A gap or a
holiday spoils one or two rounds, and a new schedule all of them.
"""

import numpy as np

from rcacore.reporting.faults import Fault
from rcacore.support.arrays import Bools, Dates, Indexes, median

_NEW_ROUNDS, _OLD_ROUNDS, _FEWEST_OLD_ROUNDS = 3, 5, 2
# Unless they keep to certain weekdays, reports must come this many times more or less often.
_PLAIN_CHANGE = 1.7
# The gaps of a regular schedule are within this factor of each other, as months are.
_ALIKE = 1.15
_WEEK = 7


def find_schedules(dates: Dates, is_faint: Bools, *, counts_each_weekday: bool) -> list[Fault]:
    """With `counts_each_weekday`, one weekday that is dropped or added is a change too.

    A report `is_faint` if it is so small that it might as well have been none.
    """
    days = dates.view(np.int64)
    if len(days) < 2 or np.diff(days).max() <= _ALIKE * np.diff(days).min():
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
    oldest, was_regular = 0, True
    for row in np.flatnonzero(may_be_new).tolist():
        # The old schedule is read only from rounds that are newer than the last change.
        olds = gaps[_NEW_ROUNDS:, row][ends[_NEW_ROUNDS + 1 :, row] >= oldest]
        if len(olds) < _FEWEST_OLD_ROUNDS:
            continue
        old, start = median(olds), int(ends[_NEW_ROUNDS, row])
        new, is_faster = median(gaps[:_NEW_ROUNDS, row]), most[row] < old
        # In a trough, days off pass for days without a case, and then show again.
        if (is_faster and is_faint[start:row].any()) or (faults and new == faults[-1].value):
            continue
        is_regular = most[row] <= _ALIKE * least[row]
        # Irregular reports come now more and now less often, which is no further change.
        is_plain = (least[row] > _PLAIN_CHANGE * old or _PLAIN_CHANGE * most[row] < old) and (
            was_regular or (is_regular and len(olds) == _OLD_ROUNDS)
        )
        if is_plain or (
            counts_each_weekday and most[row] != old and _is_weekly(days[start : row + 1])
        ):
            faults.append(Fault.at("schedule", dates, (row, start + 1, row), new, old))
            oldest, was_regular = ends[_NEW_ROUNDS - 1, row], is_regular
    return faults


def _is_weekly(days: Indexes) -> bool:
    """Whether the new rounds have the same weekdays."""
    week = (len(days) - 1) // _NEW_ROUNDS
    return bool((days[week:] - days[:-week] == _WEEK).all())
