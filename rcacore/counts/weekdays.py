"""How much each day of the week reports, learnt from earlier weeks only."""

import numpy as np

from rcacore.arrays import Floats, trailing_windows

_WEEK, _HALF_WEEK = 7, 3
# As if this many counts had shown no weekday effect, so that a few counts cannot invent one.
_PRIOR_COUNT = 10


def weekday_factors(days: Floats, counts: Floats, weeks: int, warm_up: int) -> Floats:
    """For each count, what its weekday reported as a share of the centred 7-day mean.

    The highest and lowest of the weeks are left out, for holidays and dumps. The first `warm_up`
    counts share what is known at the last of them.
    """
    if not weeks:
        return np.ones_like(counts)
    place = (days - days[0]).astype(np.intp)
    calendar = np.full(place[-1] + 1, np.nan)
    calendar[place] = counts

    # Entry d describes day d - 3, whose centred mean is complete on day d.
    week = trailing_windows(calendar, _WEEK)
    usual = np.nansum(week, axis=1) / np.maximum(np.isfinite(week).sum(axis=1), 1)
    usual[: _WEEK - 1] = 0
    share = week[:, _HALF_WEEK] / np.where(usual > 0, usual, np.nan)

    today = np.maximum(place, place[:warm_up][-1])
    newest = today - (today - place - _HALF_WEEK) % _WEEK
    # Entry 0 is always empty, and stands for the weeks before the series began.
    entries = np.maximum(newest[:, np.newaxis] - _WEEK * np.arange(weeks), 0)
    # A count that corrected itself, as one in the warm-up could, would hide its own noise.
    entries[entries == place[:, np.newaxis] + _HALF_WEEK] = 0
    order = np.argsort(share[entries], axis=1, kind="stable")
    entries = np.take_along_axis(entries, order, axis=1)

    known = np.isfinite(share[entries]).sum(axis=1, keepdims=True)
    trim, rank = known > 3, np.arange(weeks)
    weights = np.where((rank >= trim) & (rank < known - trim), usual[entries], 0)
    reported = (weights * np.nan_to_num(share[entries])).sum(axis=1)
    factors: Floats = (reported + _PRIOR_COUNT) / (weights.sum(axis=1) + _PRIOR_COUNT)
    return factors
