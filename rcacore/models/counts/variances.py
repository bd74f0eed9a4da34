"""The variance of each report's log, from its size and from how its predecessors have scattered."""

import math
from dataclasses import dataclass

import numpy as np

from rcacore.models.counts.robust import extrapolate, robust_excess
from rcacore.options import CountSettings
from rcacore.support.arrays import Floats, Indexes
from rcacore.support.compiled import compiled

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

    Whole counts' size gives their noise. If it `is_learnt`, `steps` is the rounding, and `doubts`
    the smallest value above zero so far, wherever there has lately been a zero.
    """

    days: Floats
    y: Floats
    factors: Floats
    covers: Indexes
    steps: Floats
    doubts: Floats
    is_learnt: bool

    def at(self, rows: Indexes) -> "Reports":
        if len(rows) == len(self.days):
            return self
        arrays = self.days[rows], self.y[rows], self.factors[rows], self.covers[rows]
        return Reports(*arrays, self.steps[rows], self.doubts[rows], self.is_learnt)


def reports_needed(settings: CountSettings) -> int:
    """How many earlier reports bear on a variance."""
    return settings.noise_window + 2 * _median_width(settings) + 3


def find_variances(
    reports: Reports, warm_up: int, first: int, settings: CountSettings
) -> tuple[Floats, Floats]:
    """Each report's variance from position `first` on, with outliers distrusted and without."""
    days, y, threshold = reports.days, reports.y, float(settings.outlier_threshold)
    widths = _reports_within(reports.covers, _median_width(settings), _SHORTEST_MEDIAN)
    needed_from = max(first - settings.noise_window - 2, 0)
    expected, reach = extrapolate(days, y, widths, needed_from)
    # The first values have too few before them, and are held against those after them instead.
    if needed_from < (leading := min(widths[0], warm_up // 2)):
        backward = extrapolate(-days[:warm_up][::-1], y[:warm_up][::-1].copy(), widths, 0)
        expected[:leading], reach[:leading] = (each[::-1][:leading] for each in backward)

    # From the expected size, so that a low value does not get less weight than a high one.
    smallness = np.exp(-expected) / reports.factors
    floor, shape = smallness, np.ones(len(y))
    if reports.is_learnt:
        floor = np.square(_ROUNDING_ERROR * reports.steps * smallness)
        shape = smallness**-_POWER_OF_LEVEL
    extra = _overdispersion(reports, floor, shape, first, settings)
    extra[:warm_up] = extra[warm_up - 1]
    variance = floor + shape * extra
    if reports.is_learnt:
        # Among zeros, a value is unsure by the least that is ever given, as a count of 1 is.
        doubt = reports.doubts * smallness
        variance = np.maximum(variance, np.minimum(doubt, np.square(doubt)))
    wandered = settings.daily_wander_variance * reach
    return _distrust_outliers(y - expected, variance, wandered, threshold), variance


@compiled
def _distrust_outliers(
    misses: Floats, variance: Floats, wandered: Floats, threshold: float
) -> Floats:
    raised = np.empty(len(misses))
    for row in range(len(misses)):
        spread = math.sqrt((1 + _MEDIAN_ERROR) * variance[row] + wandered[row])
        excess = max(abs(misses[row]) / spread / threshold, 1.0)
        # The fourth power makes a value's pull fade the further out it lies. A real jump is
        # believed once it is the median.
        raised[row] = variance[row] * (excess**2) ** 2
    return raised


def _median_width(settings: CountSettings) -> int:
    return max(_SHORTEST_MEDIAN, settings.shortest_change)


@compiled
def _reports_within(covers: Indexes, dates: int, fewest: int) -> Indexes:
    """How many reports, up to each, cover that many dates. So lengths keep their time."""
    counts, oldest, covered = np.empty(len(covers), np.intp), 0, 0
    for row in range(len(covers)):
        covered += covers[row]
        while covered - covers[oldest] >= dates:
            covered, oldest = covered - covers[oldest], oldest + 1
        counts[row] = max(row + 1 - oldest + max(dates - covered, 0), min(fewest, dates))
    return counts


def _overdispersion(
    reports: Reports, floor: Floats, shape: Floats, first: int, settings: CountSettings
) -> Floats:
    """The multiple of `shape` by which the variance exceeds its `floor`."""
    extra = np.zeros(len(floor))
    if len(floor) < 3:
        return extra
    squares, floors = _bends(reports.days, reports.y, floor, shape)
    windows = _reports_within(reports.covers, settings.noise_window, _SHORTEST_WINDOW)[2:]
    if settings.rolling > 1:
        # Each value gets the variance of one day's, since it brings only one day that is new.
        squares *= settings.rolling**2 / _ERRORS_IN_A_ROLLING_BEND
    extra[2:] = robust_excess(
        squares, floors, windows, max(first - 2, 0), settings.outlier_threshold
    )
    if reports.is_learnt:
        extra[2:] *= 1 + _FEW_VALUES / np.minimum(np.arange(1, len(floor) - 1), windows)
    return extra


@compiled
def _bends(days: Floats, y: Floats, floor: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """In units of `shape`: how far values lie off their neighbours' line, squared, and its floor.

    A change of trend barely shows in that distance, so one missed turn cannot hide the next.
    """
    squares, floors = np.empty(len(y) - 2), np.empty(len(y) - 2)
    for at in range(len(squares)):
        back = (days[at + 2] - days[at + 1]) / (days[at + 2] - days[at])
        on = 1 - back
        norm = 1 + back**2 + on**2
        unit = (shape[at + 1] + back**2 * shape[at] + on**2 * shape[at + 2]) / norm
        squares[at] = (y[at + 1] - back * y[at] - on * y[at + 2]) ** 2 / norm / unit
        floors[at] = (floor[at + 1] + back**2 * floor[at] + on**2 * floor[at + 2]) / norm / unit
    return squares, floors
