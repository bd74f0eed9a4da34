"""Each count as a measurement of the log level: its value, and the variance of its error.

After the warm-up, each result depends on its own and earlier counts only.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import chdtr

from rcacore.data.completeness import Completeness
from rcacore.data.frequency import LEADING_DATES
from rcacore.data.transforms import trailing_mean
from rcacore.models.counts.weekdays import weekday_factors
from rcacore.options import CountSettings
from rcacore.support.arrays import MEDIAN_SQUARED_NORMAL, Bools, Floats
from rcacore.support.compiled import compiled

# A weekday that reports less than this share of a usual day is one with no report.
_LEAST_REPORTED_SHARE = 0.05
_SHORTEST_MEDIAN = 3
# A median's own error adds this share to the variance of a value's distance from it.
_MEDIAN_ERROR = 0.4
# The variance of a log count that says nothing.
_UNINFORMATIVE = 1e6
# The errors of a correction go the same way for several days, so they do not average out.
_SHARED_ERROR = 3.0


@dataclass(frozen=True, eq=False)
class Measurements:
    """Counts as noisy readings of a log level. `y` is the log count without its weekday effect.

    `variance` is `usual_variance`, raised for a value that looks like a dip or a dump.
    """

    y: Floats
    variance: Floats
    usual_variance: Floats


def count_warm_up(week: int) -> int:
    """How many counts are measured together at the start, if `week` of them make a week."""
    return max(4 * week, LEADING_DATES)


def measure(
    days: Floats,
    counts: Floats,
    warm_up: int,
    settings: CountSettings,
    first: int = 0,
    completeness: Completeness | None = None,
) -> Measurements:
    """Take the weekday effects and late reports out of counts, and find each one's noise.

    The first `warm_up` counts are measured together, so none of them may be judged. Results before
    position `first` are not wanted, and mean nothing.
    """
    y, variances = np.zeros(len(counts)), np.full((2, len(counts)), _UNINFORMATIVE)
    if len(counts) < warm_up:
        return Measurements(np.log(counts + 0.5), *variances)
    whole = counts if completeness is None else completeness.expected
    start, factors = _recent_factors(days, whole, warm_up, settings, first)
    doubt = np.zeros(len(factors))
    if completeness is not None:
        # A day that is half reported is measured as a weekday that reports half would be.
        factors = factors * completeness.share[start:]
        doubt = _SHARED_ERROR * completeness.variance[start:]
    # Half a count keeps zeros finite, and takes the first-order bias out of a Poisson's log.
    y[start:] = np.log((counts[start:] + 0.5) / factors)
    reported = factors >= _LEAST_REPORTED_SHARE
    # The noise needs at least one value to start from.
    reported[factors[:warm_up].argmax()] = True
    early = int(reported[:warm_up].sum())
    first = int(reported[: first - start].sum()) if first >= warm_up else 0
    variances[:, start:][:, reported] = _variances(
        days[start:][reported], y[start:][reported], factors[reported], early, first, settings
    )
    variances[:, start:] += doubt
    return Measurements(y, *np.minimum(variances, _UNINFORMATIVE))


def find_too_small(counts: Floats, week: int, warm_up: int, settings: CountSettings) -> Bools:
    """Where there are too few counts to judge. `week` is in observations."""
    # The latest week lets a new wave in at once, and the longer mean sees an old one out.
    means = (trailing_mean(counts, width) for width in (week, warm_up))
    too_small: Bools = np.maximum(*means) < settings.min_count / week
    return too_small


def _recent_factors(
    days: Floats, counts: Floats, warm_up: int, settings: CountSettings, first: int
) -> tuple[int, Floats]:
    """A position before which no count bears on those from `first` on, and the factors from there.

    So a daily run does the same work however long the history is.
    """
    # A variance rests on this many reported values, and each one's factor on this many before it.
    needed = settings.noise_window + 2 * _median_width(settings) + 3
    lead = max(warm_up, 7 * (settings.weekday_weeks + 2))
    if (start := first - 2 * needed - lead) > 0:
        factors = weekday_factors(days[start:], counts[start:], settings.weekday_weeks, warm_up)
        if np.count_nonzero(factors[lead : first - start] >= _LEAST_REPORTED_SHARE) >= needed:
            return start, factors
    return 0, weekday_factors(days, counts, settings.weekday_weeks, warm_up)


def _median_width(settings: CountSettings) -> int:
    return max(_SHORTEST_MEDIAN, settings.shortest_change)


def _variances(
    days: Floats, y: Floats, factors: Floats, warm_up: int, first: int, settings: CountSettings
) -> tuple[Floats, Floats]:
    """Each log count's variance, with outliers distrusted and without."""
    width = _median_width(settings)
    expected, reach = _extrapolate(days, y, width, max(first - settings.noise_window - 2, 0))
    # The first values have too few before them, and are held against those after them instead.
    leading = min(width, warm_up // 2)
    backward = _extrapolate(-days[:warm_up][::-1], y[:warm_up][::-1].copy(), width, 0)
    expected[:leading], reach[:leading] = (each[::-1][:leading] for each in backward)
    # From the expected count, so that a low value does not get less weight than a high one.
    poisson = np.exp(-expected) / factors
    extra = _overdispersion(days, y, poisson, first, settings)
    extra[:warm_up] = extra[warm_up - 1]
    variance = poisson + extra

    spread = np.sqrt((1 + _MEDIAN_ERROR) * variance + settings.daily_wander_variance * reach)
    excess = np.maximum(np.abs(y - expected) / spread / settings.outlier_threshold, 1)
    # The fourth power makes a value's pull fade the further out it lies. A real jump is
    # believed once it is the median.
    return variance * np.square(np.square(excess)), variance


@compiled
def _extrapolate(days: Floats, y: Floats, width: int, first: int) -> tuple[Floats, Floats]:
    """The median of the last few values, each carried to today at their median growth.

    Also returns how many days that reaches forward.
    """
    expected, reach, ranked = np.zeros(len(y)), np.zeros(len(y)), np.zeros(width)
    for row in range(first, len(y)):
        count, trend = min(row, width), 0.0
        if not count:
            expected[row] = y[row]
            continue
        if row >= 2 * width:
            for known, at in enumerate(range(row - width, row)):
                growth = (y[at] - y[at - width]) / (days[at] - days[at - width])
                _insert(ranked, known, growth)
            trend = _middle(ranked, width)
        floor = ceiling = y[row]
        for known, at in enumerate(range(row - count, row)):
            _insert(ranked, known, y[at] + trend * (days[row] - days[at]))
            floor, ceiling = min(floor, y[at]), max(ceiling, y[at])
        # A trend carried across a long gap could expect any count at all.
        expected[row] = min(max(_middle(ranked, count), floor), ceiling)
        reach[row] = days[row] - (days[row - 1 - count // 2] + days[row - count + count // 2]) / 2
    return expected, reach


def _overdispersion(
    days: Floats, y: Floats, poisson: Floats, first: int, settings: CountSettings
) -> Floats:
    """The variance beyond Poisson's, from how far values lie off the line through their neighbours.

    A change of trend barely shows in that distance, so one missed turn cannot hide the next.
    """
    back = (days[2:] - days[1:-1]) / (days[2:] - days[:-2])
    on = 1 - back
    norm = 1 + back**2 + on**2
    squares = (y[1:-1] - back * y[:-2] - on * y[2:]) ** 2 / norm
    samplings = (poisson[1:-1] + back**2 * poisson[:-2] + on**2 * poisson[2:]) / norm
    limit = float(settings.outlier_threshold**2)
    extra = np.zeros(len(y))
    extra[2:] = _robust_excess(
        squares,
        samplings,
        settings.noise_window,
        max(first - 2, 0),
        limit,
        _mean_of_clipped_square(limit),
    )
    return extra


@compiled
def _robust_excess(
    squares: Floats, samplings: Floats, window: int, first: int, limit: float, clipped_mean: float
) -> Floats:
    """The trailing mean of `squares` less `samplings`, from position `first` on.

    A median gives a rough value, and a weighted mean of clipped squares then sharpens it.
    """
    excess, ranked = np.zeros(len(squares)), np.zeros(window)
    count, unclip = 0, 1 / clipped_mean
    for row in range(max(first - window, 0), len(squares)):
        if count == window:
            oldest = row - window
            _remove(ranked, count, squares[oldest] / MEDIAN_SQUARED_NORMAL - samplings[oldest])
            count -= 1
        _insert(ranked, count, squares[row] / MEDIAN_SQUARED_NORMAL - samplings[row])
        count += 1
        if row < first:
            continue
        rough, total, weights = max(_middle(ranked, count), 0.0), 0.0, 0.0
        for at in range(row + 1 - count, row + 1):
            expected = samplings[at] + rough
            weight = 1 / (expected * expected)
            total += weight * (min(squares[at], limit * expected) * unclip - samplings[at])
            weights += weight
        excess[row] = total / weights if total > 0 else 0.0
    return excess


@compiled
def _insert(ranked: Floats, count: int, value: float) -> None:
    """Into the first `count` entries, which are in order."""
    while count and ranked[count - 1] > value:
        ranked[count] = ranked[count - 1]
        count -= 1
    ranked[count] = value


@compiled
def _remove(ranked: Floats, count: int, value: float) -> None:
    for at in range(count - 1):
        if ranked[at] >= value:
            ranked[at] = ranked[at + 1]


@compiled
def _middle(ranked: Floats, count: int) -> float:
    middle: float = (ranked[(count - 1) // 2] + ranked[count // 2]) / 2
    return middle


@cache
def _mean_of_clipped_square(limit: float) -> float:
    """E min(Z^2, limit) for a standard normal Z."""
    return float(chdtr(3, limit) + limit * (1 - chdtr(1, limit)))
