"""How much each day of the week reports, learnt from earlier weeks only."""

import math

import numpy as np

from rcacore.support.arrays import Floats, Indexes
from rcacore.support.compiled import compiled

_WEEK, _HALF_WEEK = 7, 3
# As if this many counts had shown no weekday effect, so that a few counts cannot invent one.
_PRIOR_COUNT = 10
_MOST_WEEKS_UNTRIMMED = 3


def weekday_factors(
    days: Floats, counts: Floats, weeks: int, warm_up: int, units: Floats
) -> Floats:
    """For each count, what its weekday reported as a share of the centred 7-day mean.

    The highest and lowest of the weeks are left out, for holidays and dumps. The first `warm_up`
    counts share what is known at the last of them. `units` is what one case adds to each.
    """
    return _pool_weeks(days, counts, units, warm_up, weeks) if weeks else np.ones(len(counts))


@compiled
def sum_over_covered(factors: Floats, covers: Indexes) -> Floats:
    """A report's factor is the sum of those of the days that it covers."""
    sums = factors.copy()
    for row in range(len(sums)):
        if covers[row] > 1:
            sums[row] = 0
            for covered in range(max(row + 1 - covers[row], 0), row + 1):
                sums[row] += factors[covered]
    return sums


@compiled
def _centred_shares(days: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """For each day since the first, its share of its centred mean, or NaN, and that mean."""
    calendar = np.full(int(days[-1] - days[0]) + 1, math.nan)
    for row in range(len(days)):
        calendar[int(days[row] - days[0])] = counts[row]
    shares, means = np.empty(len(calendar)), np.empty(len(calendar))
    for day in range(len(calendar)):
        total, known = 0.0, 0
        if _HALF_WEEK <= day < len(calendar) - _HALF_WEEK:
            for other in range(day - _HALF_WEEK, day + _HALF_WEEK + 1):
                if not math.isnan(calendar[other]):
                    total, known = total + calendar[other], known + 1
        means[day] = total / known
        shares[day] = calendar[day] / means[day]
    return shares, means


@compiled
def _pool_weeks(days: Floats, counts: Floats, units: Floats, warm_up: int, weeks: int) -> Floats:
    shares, means = _centred_shares(days, counts)
    factors, warm_up_end = np.empty(len(days)), int(days[min(warm_up, len(days)) - 1] - days[0])
    for row in range(len(days)):
        own, prior = int(days[row] - days[0]), _PRIOR_COUNT * units[row]
        # The newest day of this weekday whose centred mean is complete.
        complete = max(own, warm_up_end) - _HALF_WEEK
        newest = complete - (complete - own) % _WEEK
        reported = usual = 0.0
        known, lowest, highest, least, most = 0, -1, -1, math.inf, -math.inf
        for day in range(newest, max(newest - _WEEK * weeks, -1), -_WEEK):
            # A count that corrected itself, as one in the warm-up could, would hide its own noise.
            share = shares[day]
            if day == own or math.isnan(share):
                continue
            reported, usual = reported + means[day] * share, usual + means[day]
            lowest, least = day if share < least else lowest, min(share, least)
            highest, most = day if share >= most else highest, max(share, most)
            known += 1
        if known > _MOST_WEEKS_UNTRIMMED:
            reported -= means[lowest] * shares[lowest] + means[highest] * shares[highest]
            usual -= means[lowest] + means[highest]
        factors[row] = (max(reported, 0.0) + prior) / (max(usual, 0.0) + prior)
    return factors
