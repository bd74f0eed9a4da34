"""How much a series of counts really drifts, to hold against the `wander` that it is allowed.

The log level is fitted by maximum likelihood as a random walk whose growth moves too, seen with
error. Waves go into the growth, so that only what is left counts as drift.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from rcacore.data.frequency import CADENCES
from rcacore.models.counts.kinks import fit_line
from rcacore.models.counts.noise import count_warm_up, measure
from rcacore.models.counts.smallness import find_too_small
from rcacore.models.sample import Sample
from rcacore.options import CountSettings
from rcacore.support.arrays import Floats
from rcacore.support.compiled import compiled

# In weeks, or in values if those are slower.
_WEEKS, _FEWEST_WEEKS = 104, 16
_FEWEST_VALUES = 30
# The weekly drifts that are tried: 0.004 to 0.7.
_STEP = 1.25
_DRIFTS = 0.004 * _STEP ** np.arange(24.0)
# How far growth may move in a week, or a step if that is longer, and the share of it that fades
# in that time. Without fading, waves that come and go would pass for drift.
_GROWTHS = (
    *product((0.015, 0.04, 0.1), [0.0]),
    *product((0.05, 0.08, 0.12, 0.18, 0.3), [0.35]),
)
# The measured error takes in some of the drift, and most of it for weekly counts.
_ERROR_SHARES = (0.15, 0.5, 0.8, 1.1)
_STEADY = np.array([(0, 0, share) for share in _ERROR_SHARES]).T
_WAVES = np.array([(*growth, share) for growth in _GROWTHS for share in _ERROR_SHARES]).T
# Twice the log likelihood ratio, for one-sided tests at 1% and 5%.
_CLEAR_EXCESS, _CLEAR_WAVES = 5.41, 2.71
_LENIENCE = 2
# A product of this many variances stays within the range of a float.
_ROWS_BETWEEN_LOGS = 24


@dataclass(frozen=True)
class Drift:
    """The weekly drift of log counts, what `wander` allows, and whether it is clearly more."""

    weekly: float
    allowed: float
    is_excessive: bool


def measure_drift(sample: Sample, x: Floats, *, only_excess: bool = False) -> Drift | None:
    """The drift of the last two years, less what the regressors `x` explain.

    None for another model, for a rolling sum, whose errors pass for drift, or with too few counts
    that are large enough to judge. `only_excess` saves most of the work, by giving None for a drift
    that is not excessive either.
    """
    settings, cadence = sample.settings.model, CADENCES[sample.settings.frequency]
    if not isinstance(settings, CountSettings) or settings.rolling > 1:
        return None
    week, warm_up = cadence.per_week, count_warm_up(cadence.per_week)
    first = max(len(sample.dates) - _WEEKS * week, 0)
    is_judged = ~find_too_small(sample.values, week, warm_up, settings)[first:]
    if is_judged.sum() < max(_FEWEST_WEEKS * week, _FEWEST_VALUES):
        return None
    # Or a drift far above `wander` would be set aside as outliers.
    lenient = replace(settings, wander=_LENIENCE * settings.wander)
    measured = measure(sample.days, sample.values, warm_up, lenient, first, sample.completeness)
    days, y, variance = sample.days[first:], measured.y[first:], measured.variance[first:]
    if x.shape[1]:
        y = y - _effect(days, y, variance, x[first:], settings)

    if sample.completeness:
        is_judged &= sample.completeness.covers[first:] > 0
    seen = days[is_judged], y[is_judged], variance[is_judged]

    def profile(drifts: Floats, nuisances: Floats) -> Floats:
        """The least deviance at each drift."""
        growth_moves, fades, error_shares = np.tile(nuisances, len(drifts))
        deviances = _deviances(
            *seen,
            (drifts**2 / 7).repeat(nuisances.shape[1]),
            growth_moves**2 / cadence.round_days**3,
            fades / cadence.round_days,
            error_shares,
            float(cadence.round_days * (week == 1)),
        )
        least: Floats = deviances.reshape(len(drifts), -1).min(axis=1)
        return least

    near = settings.wander * np.array([1, _STEP])
    allowed, beyond = profile(near, _STEADY).tolist()
    if only_excess and beyond >= allowed:
        return None
    deviances, with_waves = profile(_DRIFTS, _STEADY), profile(near, _WAVES).tolist()
    if only_excess and with_waves[0] <= min(with_waves[1], deviances.min() - _CLEAR_WAVES):
        return None
    # Waves and drift are hard to tell apart, so waves are fitted only where they clearly show.
    if (wavy := profile(_DRIFTS, _WAVES)).min() < deviances.min() - _CLEAR_WAVES:
        deviances, (allowed, beyond) = wavy, with_waves
    weekly = _likeliest(deviances)
    is_clear = allowed - deviances.min() > _CLEAR_EXCESS
    is_excessive = bool(is_clear and beyond < allowed and weekly > settings.wander)
    if only_excess and not is_excessive:
        return None
    return Drift(weekly, settings.wander, is_excessive)


def _effect(
    days: Floats, y: Floats, variance: Floats, x: Floats, settings: CountSettings
) -> Floats:
    """What the regressors have added to the log level."""
    centred = x - x[1:].mean(axis=0)
    scaled = centred / np.where(np.ptp(x[1:], axis=0) > 0, x[1:].std(axis=0), np.inf)
    effects = fit_line(days, y, variance, scaled, settings.daily_wander_variance)[1:]
    return np.cumsum(scaled @ effects)


def _likeliest(deviances: Floats) -> float:
    """The drift at which the deviance is least, by a parabola through the nearest three."""
    at = int(deviances.argmin())
    if at in (0, len(deviances) - 1):
        return float(_DRIFTS[at])
    left, middle, right = deviances[at - 1 : at + 2].tolist()
    return float(_DRIFTS[at] * _STEP ** ((left - right) / (2 * (left - 2 * middle + right))))


@compiled
def _deviances(
    days: Floats,
    y: Floats,
    variance: Floats,
    drifts: Floats,
    bends: Floats,
    fades: Floats,
    shares: Floats,
    summed_days: float,
) -> Floats:
    """Run a Kalman filter for each candidate.

    That is a daily variance of the level and of growth, growth's fading, and a share of the error.
    A total over `summed_days` smooths a random walk, exactly as a negative error variance would.
    """
    count = len(drifts)
    level, growth, covariance = np.full(count, y[0]), np.zeros(count), np.zeros(count)
    level_variance, growth_variance = variance[0] * shares, np.full(count, 0.01)
    deviances, products = np.zeros(count), np.ones(count)
    for row in range(1, len(y)):
        step, seen, error = days[row] - days[row - 1], y[row], variance[row]
        for i in range(count):
            kept = max(1 - step * fades[i], 0.0)
            both = kept * (covariance[i] + step * growth_variance[i]) + step**2 * bends[i] / 2
            own = level_variance[i] + step * (
                drifts[i] + 2 * covariance[i] + step * (growth_variance[i] + step * bends[i] / 3)
            )
            total = own + shares[i] * error - drifts[i] * summed_days / 6
            precision, surprise = 1 / total, seen - level[i] - step * growth[i]
            level[i] += step * growth[i] + own * precision * surprise
            growth[i] = kept * growth[i] + both * precision * surprise
            level_variance[i] = own * (1 - own * precision)
            covariance[i] = both * (1 - own * precision)
            growth_variance[i] = (
                kept * kept * growth_variance[i] + step * bends[i] - both * both * precision
            )
            deviances[i] += surprise * surprise * precision
            products[i] *= total
        # A logarithm costs more than all the rest.
        if row % _ROWS_BETWEEN_LOGS == 0 or row == len(y) - 1:
            for i in range(count):
                deviances[i] += math.log(products[i])
                products[i] = 1
    return deviances
