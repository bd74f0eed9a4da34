"""Take the season out of a monthly or quarterly series, by what earlier years alone have shown."""

import numpy as np

from rcacore.data.frequency import Frequency
from rcacore.support.arrays import Bools, Floats
from rcacore.support.compiled import compiled

_STEPS_A_YEAR: dict[Frequency, int] = {"monthly": 12, "quarterly": 4}
_YEAR_DAYS = 365.25
_YEARS_TO_LEARN = 3
LEARNT_IN_DAYS = _YEARS_TO_LEARN * _YEAR_DAYS
# Seasons change over the decades.
_YEARS_LEARNT_FROM = 10
# The pattern is shrunk by this many times the share of it that noise would give.
_SHRINKAGE = 2.0


def remove_season(
    days: Floats, y: Floats, frequency: Frequency, *, from_the_start: bool = False
) -> Floats:
    """The series, with each change less what is usual at its time of year.

    A value depends on no later one. The first two and a half years are left as they are, and so
    are series of other frequencies. `from_the_start` gives the first `LEARNT_IN_DAYS` the season
    that is known at their end, and so suits only a decision that is made later.
    """
    per_year = _STEPS_A_YEAR.get(frequency)
    if per_year is None or len(y) <= 2 * per_year:
        return y
    slots = np.round((days - days[0]) * per_year / _YEAR_DAYS).astype(np.intp)
    seen, first = np.unique(slots, return_index=True)
    # A gap is bridged for the yearly means only: a change across it says nothing of the season.
    changes = np.diff(np.interp(np.arange(slots[-1] + 1), seen, y[first]), prepend=y[0])
    is_known = np.zeros(len(changes), np.bool_)
    is_known[seen[1:][np.diff(seen) == 1]] = True
    excess = _excess_changes(changes, is_known, per_year)
    usual = _usual_changes(excess, per_year, _YEARS_TO_LEARN * per_year * from_the_start)
    adjusted: Floats = y - np.cumsum(usual)[slots]
    return adjusted


@compiled
def _excess_changes(changes: Floats, is_known: Bools, per_year: int) -> Floats:
    """Each change less the mean of the year around it, or NaN."""
    half, excess = per_year // 2, np.full(len(changes), np.nan)
    for slot in range(half + 1, len(changes) - half):
        if is_known[slot]:
            ends = (changes[slot - half] + changes[slot + half]) / 2
            year = changes[slot - half + 1 : slot + half].sum() + ends
            excess[slot] = changes[slot] - year / per_year
    return excess


@compiled
def _usual_changes(excess: Floats, per_year: int, earliest: int) -> Floats:
    """The season's part of each change, as it was known just before, or at the slot `earliest`."""
    usual = np.zeros(len(excess))
    for slot in range(len(excess)):
        newest = min(max(slot, earliest), len(excess)) - 1 - per_year // 2
        counts, sums, squares = np.zeros(per_year), np.zeros(per_year), 0.0
        for past in range(max(newest + 1 - _YEARS_LEARNT_FROM * per_year, 0), newest + 1):
            if not np.isnan(excess[past]):
                counts[past % per_year] += 1
                sums[past % per_year] += excess[past]
                squares += excess[past] ** 2
        means = sums / np.maximum(counts, 1)
        between, learnt = (means * sums).sum(), (counts > 0).sum()
        freedom = counts.sum() - learnt
        if freedom >= per_year // 2 and 0 < between < np.inf:
            from_noise = learnt * (squares - between) / freedom / between
            usual[slot] = max(1 - _SHRINKAGE * from_noise, 0) * (
                means[slot % per_year] - means.mean()
            )
    return usual
