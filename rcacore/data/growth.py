"""Growth on each side of a break, with its interval, and the kind of change between the two."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from rcacore.support.arrays import Floats

Change = Literal["started", "sped_up", "slowed", "reversed"]

# Intervals hold 95%.
UPPER_QUANTILE = 0.975
INTERVAL_REACH = float(ndtri(UPPER_QUANTILE))
# Any nearer to 1, and growth would have no mean to return to.
LARGEST_AUTOCORRELATION = 0.95


@dataclass(frozen=True)
class Growth:
    """The change a day of the modelled series: a log rate, for counts and prices."""

    rate: float
    low: float
    high: float

    @property
    def is_clear(self) -> bool:
        """Whether the interval tells a rise from a fall."""
        return self.low > 0 or self.high < 0


def classify_change(before: Growth, after: Growth) -> Change:
    """A start or a reversal is claimed only once the new trend is clear."""
    same_way = before.rate * after.rate > 0
    is_faster = abs(after.rate) > abs(before.rate)
    if after.is_clear and not same_way:
        return "reversed" if before.is_clear else "started"
    if not (same_way and is_faster):
        return "slowed"
    return "started" if after.is_clear and not before.is_clear else "sped_up"


def unbias_autocorrelation(estimate: ArrayLike, count: int) -> Floats:
    """Least squares understates an AR(1) coefficient by about (1 + 3 rho) / n."""
    corrected = (count * np.asarray(estimate) + 1) / max(count - 3, 1)
    limited: Floats = np.clip(corrected, -LARGEST_AUTOCORRELATION, LARGEST_AUTOCORRELATION)
    return limited


def mean_growths(
    days: Floats,
    y: Floats,
    last_old: int,
    first: int = 0,
    largest_rho: float = 1,
) -> tuple[Growth, Growth]:
    """Mean growth from `first` to `last_old`, and after that.

    The intervals take changes to be AR(1), as fitted to all of those up to `last_old`.
    """
    old_changes = np.diff(y[: last_old + 1])
    count, deviations = len(old_changes), old_changes - old_changes.mean()
    # Scaled first, because the squares of an explosive series overflow.
    size = float(np.abs(deviations).max())
    deviations /= size or 1
    squares = float(deviations @ deviations)
    rho = float(unbias_autocorrelation(deviations[1:] @ deviations[:-1] / (squares or 1), count))
    rho = min(rho, largest_rho)
    # Autocorrelated changes stray less from their own mean than from the true one.
    spread = size * math.sqrt(squares / (count - _variance_of_sum(count, rho) / count))
    reach = float(stdtrit(count - 1, UPPER_QUANTILE)) * spread

    def between(start: int, end: int) -> Growth:
        move, span = float(y[end] - y[start]), float(days[end] - days[start])
        margin = reach * math.sqrt(_variance_of_sum(end - start, rho))
        return Growth(move / span, (move - margin) / span, (move + margin) / span)

    return between(first, last_old), between(last_old, len(y) - 1)


def _variance_of_sum(count: int, rho: float) -> float:
    """The variance of the sum of `count` successive values of an AR(1) with variance 1."""
    lags = np.arange(1, count)
    return count + 2 * float((count - lags) @ rho**lags)
