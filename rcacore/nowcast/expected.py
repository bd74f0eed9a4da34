"""What a series' newest counts will come to once the late reports are in."""

from dataclasses import dataclass

import numpy as np

from rcacore.data.completeness import Completeness
from rcacore.data.growth import INTERVAL_REACH
from rcacore.nowcast.delay import Delay
from rcacore.support.arrays import Dates, Floats
from rcacore.support.compiled import compiled

# A count whose correction and its doubt are both under this share of it is left alone.
_NEGLIGIBLE = 0.01
# The count of a week before says as much as this many reported cases do, so that a zero in an
# almost empty day is not taken at its word.
_PRIOR_CASES = 4.0


@dataclass(frozen=True, eq=False)
class Nowcast(Completeness):
    """The newest counts as `reported`, and the 95% band of what each is `expected` to become."""

    reported: Floats
    low: Floats
    high: Floats


def expect_counts(
    delay: Delay, dates: Dates, counts: Floats, week: int, unit: float = 1.0
) -> Nowcast | None:
    """None if there is nothing to correct. `week` counts make one, and a case adds `unit`."""
    if not len(delay.share):
        return None
    matters = np.maximum(np.abs(delay.share - 1), np.sqrt(delay.variance)) >= _NEGLIGIBLE
    if not matters.any():
        return None
    width = int(np.flatnonzero(matters)[-1]) + 1
    share, variance = (each[:width][::-1].copy() for each in (delay.share, delay.variance))
    reported = counts[-width:]
    expected, from_chance = _complete(counts[-width - week :] / unit, share, week)

    reach = INTERVAL_REACH * np.sqrt(variance + from_chance / np.square(expected + 0.5))
    low, high = (np.round((expected + 0.5) * np.exp(way * reach) - 0.5) for way in (-1, 1))
    least = np.floor(reported / unit * delay.floor[:width][::-1])
    low = np.minimum(np.maximum(low, least), expected)
    high = np.maximum(high, expected)
    sizes = unit * expected, reported, unit * low, unit * high
    return Nowcast(dates[-width:], share, variance, *sizes, covers=np.ones(width, np.intp))


@compiled
def _complete(counts: Floats, share: Floats, week: int) -> tuple[Floats, Floats]:
    """Add to each of the last counts the Poisson number that it still lacks.

    Returns them, and the variance of what was added. `counts` is overwritten.
    """
    first, variance = len(counts) - len(share), np.zeros(len(share))
    for row in range(first, len(counts)):
        known, reported = share[row - first], counts[row]
        before = counts[row - week] + 0.5 if row >= week else (reported + 0.5) / known
        exposure = _PRIOR_CASES / before + known
        mean = (_PRIOR_CASES + reported) / exposure
        counts[row] = reported + (1 - known) * mean if known < 1 else reported / known
        variance[row - first] = abs(1 - known) * mean + (1 - known) ** 2 * mean / exposure
    return counts[first:], variance
