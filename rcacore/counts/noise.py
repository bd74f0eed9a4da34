"""Each count as a measurement of the log level: its value, and the variance of its error.

After the warm-up, each result depends on its own and earlier counts only.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtr

from rcacore.arrays import MEDIAN_SQUARED_NORMAL, Floats, row_medians, trailing_windows
from rcacore.counts.settings import CountSettings
from rcacore.counts.weekdays import weekday_factors

# A weekday that reports less than this share of a usual day is one with no report.
_LEAST_REPORTED_SHARE = 0.05
_SHORTEST_MEDIAN = 3
# A median's own error adds this share to the variance of a value's distance from it.
_MEDIAN_ERROR = 0.4
# The variance of a log count that says nothing.
_UNINFORMATIVE = 1e6


@dataclass(frozen=True, eq=False)
class Measurements:
    """`y` is the log count without its weekday effect."""

    y: Floats
    variance: Floats


def measure(days: Floats, counts: Floats, warm_up: int, settings: CountSettings) -> Measurements:
    """The first `warm_up` counts are measured together, so none of them may be judged."""
    variance = np.full_like(counts, _UNINFORMATIVE)
    if len(counts) < warm_up:
        return Measurements(np.log(counts + 0.5), variance)
    factors = weekday_factors(days, counts, settings.weekday_weeks, warm_up)
    # Half a count keeps zeros finite, and takes the first-order bias out of a Poisson's log.
    y = np.log((counts + 0.5) / factors)
    reported = factors >= _LEAST_REPORTED_SHARE
    # The noise needs at least one value to start from.
    reported[factors[:warm_up].argmax()] = True
    early = int(reported[:warm_up].sum())
    variance[reported] = _variances(days[reported], y[reported], factors[reported], early, settings)
    return Measurements(y, np.minimum(variance, _UNINFORMATIVE))


def _variances(
    days: Floats, y: Floats, factors: Floats, warm_up: int, settings: CountSettings
) -> Floats:
    width = max(_SHORTEST_MEDIAN, settings.shortest_change)
    expected, reach = _extrapolate(days, y, width)
    # The first values have too few before them, and are held against those after them instead.
    first = min(width, warm_up // 2)
    backward = _extrapolate(-days[:warm_up][::-1], y[:warm_up][::-1], width)
    expected[:first], reach[:first] = (each[::-1][:first] for each in backward)
    # From the expected count, so that a low value does not get less weight than a high one.
    poisson = np.exp(-expected) / factors
    extra = _overdispersion(days, y, poisson, settings)
    extra[:warm_up] = extra[warm_up - 1]
    variance = poisson + extra

    spread = np.sqrt((1 + _MEDIAN_ERROR) * variance + settings.daily_wander_variance * reach)
    excess = np.maximum(np.abs(y - expected) / spread / settings.outlier_threshold, 1)
    # The fourth power makes a value's pull fade the further out it lies. A real jump is
    # believed once it is the median.
    inflated: Floats = variance * excess**4
    return inflated


def _extrapolate(days: Floats, y: Floats, width: int) -> tuple[Floats, Floats]:
    """The median of the last few values, each carried to today at their median growth.

    Also returns how many days that reaches forward.
    """
    growth = np.full_like(y, np.nan)
    growth[width:] = (y[width:] - y[:-width]) / (days[width:] - days[:-width])
    # Zero until a whole window of growth is known: NaN spreads through the plain median.
    trend = np.nan_to_num(np.median(_before(growth, width), axis=1))
    ages = days[:, np.newaxis] - _before(days, width)
    expected = row_medians(_before(y, width) + trend[:, np.newaxis] * ages)
    expected[:1] = y[:1]
    # A trend carried across a long gap could expect any count at all.
    seen = trailing_windows(y, width + 1)
    floor, ceiling = np.fmin.reduce(seen, axis=1), np.fmax.reduce(seen, axis=1)
    return np.clip(expected, floor, ceiling), np.nan_to_num(row_medians(ages))


def _before(values: Floats, width: int) -> Floats:
    return trailing_windows(values, width + 1)[:, :-1]


def _overdispersion(days: Floats, y: Floats, poisson: Floats, settings: CountSettings) -> Floats:
    """The variance beyond Poisson's, from how far values lie off the line through their neighbours.

    A change of trend barely shows in that distance, so one missed turn cannot hide the next.
    """
    back = (days[2:] - days[1:-1]) / (days[2:] - days[:-2])
    on = 1 - back
    norm = 1 + back**2 + on**2
    square, sampling = np.full((2, len(y)), np.nan)
    square[2:] = (y[1:-1] - back * y[:-2] - on * y[2:]) ** 2 / norm
    sampling[2:] = (poisson[1:-1] + back**2 * poisson[:-2] + on**2 * poisson[2:]) / norm
    squares = trailing_windows(square, settings.noise_window)
    samplings = trailing_windows(sampling, settings.noise_window)

    # A median gives a rough value, and a weighted mean of clipped squares then sharpens it.
    rough = np.fmax(row_medians(squares / MEDIAN_SQUARED_NORMAL - samplings), 0)
    expected = samplings + rough[:, np.newaxis]
    limit = settings.outlier_threshold**2
    clipped = np.minimum(squares, limit * expected) / _mean_of_clipped_square(limit)
    weights = expected**-2
    total = np.nansum(weights, axis=1)
    mean = np.nansum(weights * (clipped - samplings), axis=1) / np.where(total, total, math.inf)
    extra: Floats = np.maximum(mean, 0)
    return extra


def _mean_of_clipped_square(limit: float) -> float:
    """E min(Z^2, limit) for a standard normal Z."""
    return float(chdtr(3, limit) + limit * (1 - chdtr(1, limit)))
