"""The variance of each report's log, from its size and from how its predecessors have scattered."""

from dataclasses import dataclass

import numpy as np

from rcacore.models.counts.robust import extrapolate, robust_excess
from rcacore.options import CountSettings
from rcacore.support.arrays import Bools, Floats, Indexes

# However seldom reports come, a median is of this many, and noise is measured on this many.
_SHORTEST_MEDIAN, _SHORTEST_WINDOW = 3, 16
# A median's own error adds this share to the variance of a value's distance from it.
_MEDIAN_ERROR = 0.4
# Learnt variance goes with the level to this power: between a Poisson's -1 and an assay's 0.
_POWER_OF_LEVEL = -0.5
# Rounding errs the same way for many values running, so it counts as its worst: half a step.
_ROUNDING_ERROR = 0.5
# With no Poisson floor, a variance from n values is raised by this over n, for its own error.
_FEW_VALUES = 6.0
# A second difference of sums of n holds 4 daily errors, where that of n times a day's holds 6.
_ERRORS_IN_A_ROLLING_BEND = 4 / 6


@dataclass(frozen=True, eq=False)
class Reports:
    """The log levels that were reported, each with its factor and the dates that it `covers`.

    `least` is the smallest value above zero so far, and `steps` the rounding. Whole counts have no
    `least`, since their size gives their noise.
    """

    days: Floats
    y: Floats
    factors: Floats
    covers: Indexes
    steps: Floats
    least: Floats | None
    has_had_zero: Bools


def reports_needed(settings: CountSettings) -> int:
    """How many earlier reports bear on a variance."""
    return settings.noise_window + 2 * _median_width(settings) + 3


def find_variances(
    reports: Reports, warm_up: int, first: int, settings: CountSettings
) -> tuple[Floats, Floats]:
    """Each report's variance from position `first` on, with outliers distrusted and without."""
    days, y = reports.days, reports.y
    widths = _reports_within(reports.covers, _median_width(settings), _SHORTEST_MEDIAN)
    expected, reach = extrapolate(days, y, widths, max(first - settings.noise_window - 2, 0))
    # The first values have too few before them, and are held against those after them instead.
    leading = min(widths[0], warm_up // 2)
    backward = extrapolate(-days[:warm_up][::-1], y[:warm_up][::-1].copy(), widths, 0)
    expected[:leading], reach[:leading] = (each[::-1][:leading] for each in backward)

    # From the expected size, so that a low value does not get less weight than a high one.
    smallness = np.exp(-expected) / reports.factors
    if reports.least is None:
        floor, shape = smallness, np.ones(len(y))
    else:
        floor = np.square(_ROUNDING_ERROR * reports.steps * smallness)
        shape = smallness**-_POWER_OF_LEVEL
    extra = _overdispersion(reports, floor, shape, first, settings)
    extra[:warm_up] = extra[warm_up - 1]
    variance = floor + shape * extra
    if reports.least is not None:
        # Among zeros, a value is unsure by the least that is ever given, as a count of 1 is.
        doubt = reports.has_had_zero * reports.least * smallness
        variance = np.maximum(variance, np.minimum(doubt, np.square(doubt)))

    spread = np.sqrt((1 + _MEDIAN_ERROR) * variance + settings.daily_wander_variance * reach)
    excess = np.maximum(np.abs(y - expected) / spread / settings.outlier_threshold, 1)
    # The fourth power makes a value's pull fade the further out it lies. A real jump is
    # believed once it is the median.
    return variance * np.square(np.square(excess)), variance


def _median_width(settings: CountSettings) -> int:
    return max(_SHORTEST_MEDIAN, settings.shortest_change)


def _reports_within(covers: Indexes, dates: int, fewest: int) -> Indexes:
    """How many reports, up to each, cover that many dates. So lengths keep their time."""
    if covers.max() == 1:
        return np.full(len(covers), dates)
    ends = np.cumsum(covers)
    within = np.arange(1, len(covers) + 1) - ends.searchsorted(ends - dates, "right")
    found: Indexes = np.maximum(within + np.maximum(dates - ends, 0), min(fewest, dates))
    return found


def _overdispersion(
    reports: Reports, floor: Floats, shape: Floats, first: int, settings: CountSettings
) -> Floats:
    """The multiple of `shape` by which the variance exceeds its `floor`.

    From how far values lie off the line through their neighbours. A change of trend barely shows
    in that distance, so one missed turn cannot hide the next.
    """
    days, y, extra = reports.days, reports.y, np.zeros(len(floor))
    if len(y) < 3:
        return extra
    back = (days[2:] - days[1:-1]) / (days[2:] - days[:-2])
    on = 1 - back
    norm = 1 + back**2 + on**2
    squares = (y[1:-1] - back * y[:-2] - on * y[2:]) ** 2 / norm
    floors = (floor[1:-1] + back**2 * floor[:-2] + on**2 * floor[2:]) / norm
    windows = _reports_within(reports.covers, settings.noise_window, _SHORTEST_WINDOW)[2:]
    if reports.least is not None:
        shapes = (shape[1:-1] + back**2 * shape[:-2] + on**2 * shape[2:]) / norm
        squares, floors = squares / shapes, floors / shapes
    if settings.rolling > 1:
        # Each value gets the variance of one day's, since it brings only one day that is new.
        squares *= settings.rolling**2 / _ERRORS_IN_A_ROLLING_BEND
    extra[2:] = robust_excess(
        squares, floors, windows, max(first - 2, 0), settings.outlier_threshold
    )
    if reports.least is not None:
        extra[2:] *= 1 + _FEW_VALUES / np.minimum(np.arange(1, len(y) - 1), windows)
    return extra
