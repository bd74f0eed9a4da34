"""What a series' recent editions said, kept as the values that later ones replaced.

A feed that is never revised therefore costs two numbers for each edition.
"""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcacore.support.arrays import Dates, Floats, day_number
from rcacore.support.compiled import compiled

# Days count from 1970. A replaced value is NaN if its date had none. These layouts are stored.
EDITION = np.dtype([("day", "<i4"), ("newest", "<i4")])
REPLACED = np.dtype([("day", "<i4"), ("date", "<i4"), ("value", "<f4")])

# An edition is kept until it is this old, and this many have followed it.
KEPT_DAYS, KEPT_EDITIONS = 84, 26
# A revision is kept if its date is this near the newest, or among this many values.
_REACH_DAYS, _REACH_VALUES = 56, 12


@dataclass(frozen=True, eq=False)
class Revisions:
    """Each recent edition's day and newest date, and the values that it replaced. Oldest first."""

    editions: NDArray[Any] = field(default_factory=lambda: np.empty(0, EDITION))
    replaced: NDArray[Any] = field(default_factory=lambda: np.empty(0, REPLACED))

    def after(self, day: date, dates: Dates, changed: Dates, old_values: Floats) -> "Revisions":
        """Add an edition that leaves values on `dates`, having changed those on `changed`.

        Two editions of one day count as the later alone.
        """
        if not len(dates):
            return Revisions()
        today, days, changed_days = day_number(day), dates.view(np.int64), changed.view(np.int64)
        start, stop = self.editions["day"].searchsorted([today - KEPT_DAYS, today]).tolist()
        start = min(start, max(stop + 1 - KEPT_EDITIONS, 0))
        editions = np.empty(stop + 1 - start, EDITION)
        editions[:-1], editions[-1] = self.editions[start:stop], (today, days.item(-1))
        if not stop:
            return Revisions(editions)
        _, newest = self.editions.item(stop - 1)
        is_revised = len(changed_days) and changed_days.item(0) <= newest
        if not (is_revised or len(self.replaced)):
            return Revisions(editions, self.replaced)

        known = days[: days.searchsorted(newest, "right")]
        first = known[-reach_of(known)] if len(known) else newest
        is_kept = (first <= changed_days) & (changed_days <= newest)
        added = np.empty(int(is_kept.sum()), REPLACED)
        added["day"], added["date"] = today, changed_days[is_kept]
        added["value"] = old_values[is_kept]
        still_needed = self.replaced[self.replaced["day"] > editions["day"][0]]
        # Only a clock that was wrong can have dated one later.
        still_needed["day"] = np.minimum(still_needed["day"], today)
        return Revisions(editions, np.concatenate([still_needed, added], dtype=REPLACED))

    def triangle(self, dates: Dates, values: Floats) -> tuple[Floats, NDArray[np.intp]]:
        """What each edition said of its newest values, given those of the last one.

        A row for each edition, newest value first, and NaN where it had none. Also how many values
        the series has gained since each.
        """
        days = dates.view(np.int64)
        ends = days.searchsorted(self.editions["newest"], "right")
        at = np.minimum(days.searchsorted(self.replaced["date"]), len(days) - 1)
        # A date that has since been withdrawn has no place.
        places = np.where(days[at] == self.replaced["date"], at, -1)
        first_rows = self.editions["day"].searchsorted(self.replaced["day"])
        old = self.replaced["value"].astype(np.float64)
        table = _undo(np.array(values, np.float64), ends, places, first_rows, old, reach_of(days))
        return table, len(days) - ends


def reach_of(days: NDArray[np.int64]) -> int:
    """How many of the newest values are taken to be open to late reports."""
    recent = len(days) - int(days.searchsorted(days[-1] - _REACH_DAYS, "right"))
    return min(max(recent, _REACH_VALUES), len(days))


@compiled
def _undo(
    values: Floats,
    ends: NDArray[np.intp],
    places: NDArray[np.intp],
    first_rows: NDArray[np.intp],
    old: Floats,
    width: int,
) -> Floats:
    """Go back through the editions, putting into `values` what each one replaced."""
    table, change = np.full((len(ends), width), np.nan), len(old) - 1
    for row in range(len(ends) - 1, -1, -1):
        while change >= 0 and first_rows[change] > row:
            if places[change] >= 0:
                values[places[change]] = old[change]
            change -= 1
        for lag in range(min(width, ends[row])):
            table[row, lag] = values[ends[row] - 1 - lag]
    return table
