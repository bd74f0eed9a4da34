"""Learn how complete a series' newest counts are, from what earlier editions said of theirs.

Each earlier edition's counts are held against what their dates are now expected to reach. That
needs only the shares of longer lags, so the lags are worked out from the longest down. Every
edition counts from the day after it, however the editions are spaced.
"""

import math
from dataclasses import dataclass

import numpy as np

from rcacore.data.transforms import Kind
from rcacore.nowcast.revisions import Revisions
from rcacore.support.arrays import Dates, Floats, Indexes
from rcacore.support.compiled import compiled

# The delay is known once editions this far apart, and this many, have been seen.
_KNOWN_AFTER_DAYS, _KNOWN_AFTER_EDITIONS = 7, 3
# An edition's weight halves in this many days or editions, whichever is longer.
_HALF_LIFE_DAYS, _HALF_LIFE_EDITIONS = 21, 8
# Beyond about this count, a larger one says no more of the share.
_AMPLE_COUNT = 100
_RECENT_RATES, _RATE_AS_A_COUNT = 28, 5 * _AMPLE_COUNT
# A correction is in doubt by this share of itself, over the number of editions that show it.
_FIRST_DOUBT = 0.5
_LEAST_SHARE, _MOST_SHARE = 0.01, 2.0
_WEEK = 7


@dataclass(frozen=True, eq=False)
class Delay:
    """How late a series is reported. Each array starts at the newest value.

    `share` is how much of each is thought to be in, and `variance` is that of its log. `usual`
    is the share on an average weekday. `floor` is the least factor, up to 1, by which such a value
    has been revised. All are empty if no recent edition revised anything.
    """

    is_known: bool
    share: Floats
    variance: Floats
    usual: Floats
    floor: Floats

    def values_under(self, share: float) -> int:
        """How many of the newest values are usually less complete than this."""
        usual = self.usual.tolist()
        return next((count for count, own in enumerate(usual) if own >= share), len(usual))


def size_of_a_case(values: Floats, kind: Kind) -> float:
    """What one case adds to a value. A rate does not say, so its recent mean is an ample count."""
    if kind != "rate" or not values.any():
        return 1.0
    return float(values[values > 0][-_RECENT_RATES:].mean()) / _RATE_AS_A_COUNT


def learn_delay(revisions: Revisions, dates: Dates, counts: Floats, unit: float = 1.0) -> Delay:
    """The delay of the counts in the last of these editions, to which a case adds `unit`."""
    days = revisions.editions["day"]
    is_known = len(days) >= _KNOWN_AFTER_EDITIONS and days[-1] - days[0] >= _KNOWN_AFTER_DAYS
    if not len(dates) or np.isnan(revisions.replaced["value"]).all():
        return Delay(bool(is_known), *np.empty((4, 0)))
    table, gained = revisions.triangle(dates, counts)
    table, counts = table / unit, counts / unit
    halvings = np.minimum(
        (days[-1] - days) / _HALF_LIFE_DAYS, np.arange(len(days))[::-1] / _HALF_LIFE_EDITIONS
    )
    weekdays = revisions.editions["newest"].astype(np.intp) % _WEEK
    newest_first = np.array(counts[::-1], np.float64)
    share, variance, usual = _shares(table, gained, newest_first, 0.5**halvings, weekdays)
    later = np.minimum(gained[:, np.newaxis] + np.arange(table.shape[1]), len(counts) - 1)
    factors = np.divide(newest_first[later], table, out=np.ones_like(table), where=table > 0)
    return Delay(bool(is_known), share, variance, usual, factors.min(axis=0))


@compiled
def _shares(
    table: Floats, gained: Indexes, newest_first: Floats, recency: Floats, weekdays: Indexes
) -> Floats:
    """The first three arrays of `Delay`."""
    editions, lags = table.shape
    # Every longer lag is complete.
    found = np.ones((3, lags + 1))
    found[1] = 0
    seen, weights = np.zeros(editions), np.zeros(editions)
    for lag in range(lags - 1, -1, -1):
        inverse_counts = 0.0
        for row in range(editions):
            now = lag + gained[row]
            seen[row] = weights[row] = 0.0
            if gained[row] > 0 and not math.isnan(table[row, lag]) and newest_first[now] > 0:
                known = found[0, min(now, lags)]
                final = newest_first[now] / known
                seen[row] = min(table[row, lag] / final, _MOST_SHARE)
                weights[row] = recency[row] * min(known, 1.0) / (1 / final + 1 / _AMPLE_COUNT)
                inverse_counts += weights[row] / final
        total = weights.sum()
        if total == 0:
            found[:, lag] = found[:, lag + 1]
            continue
        weights /= total
        usual, own, within, error = _by_weekday(seen, weights, weekdays)
        usual, own = max(usual, _LEAST_SHARE), max(own, _LEAST_SHARE)
        # Chance alone spreads the shares of small counts, and the count's own noise covers that.
        beyond_chance = max(within - max(usual * (1 - usual), 0.0) * inverse_counts / total, 0.0)
        from_few = (_FIRST_DOUBT * math.log(usual) * (weights**2).sum()) ** 2
        found[0, lag], found[2, lag] = own, usual
        found[1, lag] = (beyond_chance + error) / max(own, usual) ** 2 + from_few
    return found[:, :lags]


@compiled
def _by_weekday(
    shares: Floats, weights: Floats, weekdays: Indexes
) -> tuple[float, float, float, float]:
    """A weekday's effect is believed as far as weekdays differ more than each does from itself.

    Returns the mean, the estimate for the last row's weekday, the variance within a weekday, and
    the variance of that estimate. The weights add up to 1.
    """
    means, totals, squares = np.zeros(_WEEK), np.zeros(_WEEK), np.zeros(_WEEK)
    for row in range(len(weekdays)):
        weekday = weekdays[row]
        means[weekday] += weights[row] * shares[row]
        totals[weekday] += weights[row]
        squares[weekday] += weights[row] ** 2
    mean, count = means.sum(), 1 / squares.sum()
    totals[totals == 0] = 1
    means /= totals

    overall = count * (weights * np.square(shares - mean)).sum() / max(count - 1, 0.5)
    freedom = count * (1 - (squares / totals).sum())
    # With one edition for each weekday nothing is left to measure, and this gives `overall`.
    left = count * (weights * np.square(shares - means[weekdays])).sum()
    within = (left + overall) / (freedom + 1)
    between, today = max(overall - within, 0.0), weekdays[-1]
    support = between * totals[today] ** 2 / squares[today] if squares[today] > 0 else 0.0
    belief = support / (support + within) if support > 0 else 0.0
    return (
        mean,
        mean + belief * (means[today] - mean),
        within,
        within / count + (1 - belief) * between,
    )
