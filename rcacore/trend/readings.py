"""A series as the trend's test reads it: a level, seen with error, that wanders.

After the warm-up, each reading depends on its own and earlier values only.
"""

import math
from dataclasses import dataclass

import numpy as np

from rcacore.data.completeness import Completeness
from rcacore.data.frequency import CADENCES, Cadence, Frequency
from rcacore.data.season import remove_season
from rcacore.data.transforms import first_difference, is_count_like, trailing_mean
from rcacore.models.counts.meter import Meter
from rcacore.models.counts.noise import count_warm_up
from rcacore.models.counts.smallness import find_too_small
from rcacore.models.methods import calibrated_settings
from rcacore.options import CountSettings, RateSettings, Settings
from rcacore.support.arrays import Bools, Floats

_BLOCK_PERIODS = 26
_LONGEST_WARM_UP = 16
# A series that climbs in a straight line is not taken to be free of noise.
_LEAST_WANDER_SHARE = 0.01
# The noise of a price or a level can be tiny beside its growth, and a fast move can end fast.
_DRIFT_FROM_GROWTH = 0.5
# A monthly or quarterly index comes from a sample of sales, so part of its noise is error that the
# next value undoes. That part shrinks over a span of a few steps, and wander does not.
_ERROR_SPAN, _LEAST_SHARE_THAT_WANDERS = 3, 0.1
# However noisy an index is, a year's move well beyond this counts as one.
_LARGEST_INDEX_WANDER = 0.06
_INDEX_DRIFT_FROM_GROWTH = 0.1

# The period in days. Then, in observations, the span of the changes that noise is measured from,
# and how many are averaged. A span of weeks takes in a daily price's short-lived momentum.
_Spans = dict[Frequency, tuple[int, int, int]]
_SLOW: _Spans = {"monthly": (365, 1, 24), "quarterly": (365, 1, 24), "annual": (1461, 1, 24)}
_SPANS: dict[str, _Spans] = {
    "price": {
        "daily": (182, 42, 730),
        "business-daily": (182, 30, 520),
        "weekly": (182, 6, 104),
        "monthly": (365, 1, 36),
        "quarterly": (365, 1, 12),
        "annual": _SLOW["annual"],
    },
    "level": {"daily": (28, 7, 112), "business-daily": (28, 5, 80), "weekly": (91, 1, 26), **_SLOW},
}


@dataclass(frozen=True)
class TimeScale:
    """How the trend's test divides time.

    `period_days` is how soon a series of this sort may change course. The test starts afresh for
    each block of observations, one block early. So a daily run reads two blocks at most, and still
    gets to the last bit what one pass over the history gets.
    """

    period_days: int
    cadence: Cadence

    @property
    def block(self) -> int:
        return _BLOCK_PERIODS * self.period_days * self.cadence.per_week // self.cadence.round_days

    def first_needed(self, first: int) -> int:
        """The earliest position that bears on the trend from position `first` on."""
        return max(first // self.block - 1, 0) * self.block


@dataclass(frozen=True, eq=False)
class Readings:
    """A series' level with its noise, as the trend's filter takes it.

    `y` is in logs for counts and prices, and `wander_variance` is what a period adds to it.
    `variance` is that of each value's error: `usual_variance`, or more for a likely outlier.
    `drift_from_growth` is the share of its own square that a period adds to growth's variance.
    """

    scale: TimeScale
    y: Floats
    variance: Floats
    usual_variance: Floats
    wander_variance: Floats
    can_judge: Bools
    outlier_threshold: float
    drift_from_growth: float = 0.0


def take_readings(
    days: Floats,
    values: Floats,
    settings: Settings,
    first: int,
    completeness: Completeness | None = None,
    meter: Meter | None = None,
) -> Readings:
    """Measure a series' level and noise, for the trend from position `first` on."""
    if is_count_like(settings.kind):
        return _read_counts(days, values, settings, first, completeness, meter or Meter())
    period_days, span, window = _SPANS[settings.kind][settings.frequency]
    y = np.log(values) if settings.kind == "price" else values
    y = remove_season(days, y, settings.frequency)
    warm_up, exact = min(_LONGEST_WARM_UP, settings.min_training), np.zeros(len(y))
    wander = _measure_wander(days / period_days, y, span, window, warm_up)
    scale = TimeScale(period_days, CADENCES[settings.frequency])
    can_judge = _is_warm(len(y), warm_up)
    if settings.kind == "price" and settings.frequency in ("monthly", "quarterly"):
        lasting = _measure_wander(days / period_days, y, _ERROR_SPAN, window, warm_up)
        wander, error = _split_noise(wander, lasting, scale.cadence.per_year)
        return Readings(
            scale, y, error, error, wander, can_judge, math.inf, _INDEX_DRIFT_FROM_GROWTH
        )
    return Readings(scale, y, exact, exact, wander, can_judge, math.inf, _DRIFT_FROM_GROWTH)


def _read_counts(
    days: Floats,
    counts: Floats,
    settings: Settings,
    first: int,
    completeness: Completeness | None,
    meter: Meter,
) -> Readings:
    """Measure counts as the alarms do. The paper's method gets the default model of noise."""
    cadence, model = CADENCES[settings.frequency], settings.model
    if not isinstance(model, CountSettings):
        model_type = RateSettings if settings.kind == "rate" else CountSettings
        chosen = {"sensitivity": settings.sensitivity}
        model = calibrated_settings(model_type, settings.frequency, chosen)
    scale = TimeScale(cadence.round_days, cadence)
    warm_up = count_warm_up(cadence.per_week)
    measured = meter.measure(days, counts, warm_up, model, scale.first_needed(first), completeness)
    whole = counts if completeness is None else completeness.expected
    return Readings(
        scale,
        measured.y,
        measured.variance,
        measured.usual_variance,
        np.full(len(counts), model.daily_wander_variance * scale.period_days),
        _is_warm(len(counts), warm_up) & ~find_too_small(whole, cadence.per_week, warm_up, model),
        model.outlier_threshold,
    )


def _split_noise(over_a_step: Floats, over_a_span: Floats, per_year: int) -> tuple[Floats, Floats]:
    """The variances of a year's wander and of a value's error, from two measures of the noise.

    Over a span of k steps, the measure is the wander plus 3 per_year / k times the error.
    """
    from_error = (over_a_step - over_a_span) / (1 - 1 / _ERROR_SPAN)
    wander = np.clip(over_a_step - from_error, _LEAST_SHARE_THAT_WANDERS * over_a_step, over_a_step)
    wander = np.minimum(wander, _LARGEST_INDEX_WANDER**2)
    return wander, (over_a_step - wander) / (3 * per_year)


def _is_warm(length: int, warm_up: int) -> Bools:
    return np.arange(1, length + 1) >= warm_up


def _measure_wander(times: Floats, y: Floats, span: int, window: int, warm_up: int) -> Floats:
    """The variance that a period adds to the level.

    From the gaps between successive changes, in which a steady trend does not show. Zero where the
    series stands still, and not finite where its squares overflow.
    """
    if len(y) < warm_up:
        return np.zeros(len(y))
    ends = np.arange(2, len(y))
    spans = np.clip(ends // 4, 1, span)
    middles, starts = ends - spans, ends - 2 * spans
    newer, older = times[ends] - times[middles], times[middles] - times[starts]
    with np.errstate(over="ignore", invalid="ignore"):
        bends = (y[ends] - y[middles]) / newer - (y[middles] - y[starts]) / older
        changes = np.square(first_difference(y)[2:]) / first_difference(times)[2:]
        squares = np.square(bends) / (1 / newer + 1 / older) + _LEAST_WANDER_SHARE * changes
    wander = np.append(np.zeros(2), trailing_mean(squares, window))
    wander[:warm_up] = wander[warm_up - 1]
    return wander
