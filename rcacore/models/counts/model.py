"""Monitor counts for a change in growth, and find past changes by the same statistic."""

import math
from operator import truediv

import numpy as np

from rcacore.critical.formulas import window_critical_value
from rcacore.data.completeness import last_reports
from rcacore.data.frequency import CADENCES
from rcacore.data.growth import INTERVAL_REACH, Growth
from rcacore.models.breaks import choose_age, split_in_pieces
from rcacore.models.counts.kinks import kinks_at_end, strongest_kinks
from rcacore.models.counts.meter import Meter
from rcacore.models.counts.noise import count_warm_up
from rcacore.models.counts.smallness import find_too_small, least_judged
from rcacore.models.interface import Crossing, Evidence
from rcacore.models.sample import Sample
from rcacore.options import CountSettings
from rcacore.paper.detectors import first_crossing
from rcacore.paper.fit import Fit
from rcacore.paper.segmentation import Break
from rcacore.support.arrays import Bools, Floats, Indexes, median
from rcacore.support.compiled import compiled


class CountModel:
    def __init__(self, sample: Sample, settings: CountSettings, first: int, meter: Meter) -> None:
        self._sample, self._settings = sample, settings
        week = CADENCES[sample.settings.frequency].per_week
        self.warm_up, self.look_back = count_warm_up(week), settings.look_back
        # A break can be dated, though not declared, on half of the shortest change.
        self._trim = max(1, settings.shortest_change // 2)

        self._wander = float(settings.daily_wander_variance)

        late, counts = sample.completeness, sample.values
        whole = counts if late is None else late.expected
        self.too_small = find_too_small(whole, week, self.warm_up, settings)
        # Held flat at the limit, so that a wave that began unseen starts where it crosses it.
        if (limit := least_judged(week, settings)) > 0 and self.too_small.any():
            counts = np.where(self.too_small, limit, counts)
            late = late and late.complete_where(self.too_small, limit)
        self._measured = meter.measure(sample.days, counts, self.warm_up, settings, first, late)
        self._last_reports = last_reports(late, len(counts))

    def find_breaks(self, x: Floats, start: int, stop: int) -> tuple[Break, ...]:
        def statistic(first: int, last: int, ages: range) -> Floats:
            piece = slice(start + first, start + last)
            series = self._series(piece, _standardise(x[piece], last - first)[0])
            statistics: Floats = kinks_at_end(*series, ages[0], ages[-1])[0]
            return statistics

        alpha = self._sample.settings.alpha
        return split_in_pieces(stop - start, statistic, self.look_back, self._trim, alpha)

    def watch(self, x: Floats, start: int, stop: int, horizon: int) -> Evidence:
        settings, m = self._settings, stop - start
        window = slice(start, stop + horizon)
        standardised, sizes = _standardise(x[window], m)
        signed, line = strongest_kinks(
            *self._series(window, standardised),
            m,
            settings.shortest_change,
            settings.look_back,
            self._earliest_break(m),
            float(settings.speed_up_margin),
        )
        statistics = _as_known(signed, self.too_small, self._last_reports, stop)
        critical_value = window_critical_value(
            settings.shortest_change, settings.look_back, horizon, self._sample.settings.alpha
        )

        growth, *effects = line.tolist()
        days, reports = self._sample.days[start:stop], self._last_reports[start:stop]
        has_gaps = days[-1] - days[0] >= m
        step_days = median(days[1:] - days[:-1]) if has_gaps else 1.0
        fit = Fit(
            beta=math.exp(growth * step_days),
            lambdas=tuple(map(truediv, effects, sizes)),
            scale=math.sqrt(median(self._measured.variance[reports])),
        )
        crossing = None
        if step := first_crossing(statistics, critical_value):
            sign = math.copysign(1, signed[step - 1])
            crossing = self._crossing(x, standardised, start, stop, step, sign, step_days)
        return Evidence(fit, "siegmund_venkatraman", critical_value, statistics, crossing)

    def _crossing(
        self,
        x: Floats,
        standardised: Floats,
        start: int,
        stop: int,
        step: int,
        sign: float,
        step_days: float,
    ) -> Crossing:
        length = stop - start + step
        oldest = min(length - 1 - self._earliest_break(stop - start), self.look_back)
        series = self._series(slice(start, stop + step), standardised[:length])
        kinks = kinks_at_end(*series, self._trim, oldest)
        support = np.maximum(sign * kinks[0], 0)
        breaks = self.find_breaks(x, start, stop + step)
        age, is_segmented = choose_age(support, self._trim, breaks, length)
        after = Growth(*_profile(kinks[3], kinks[4], support, age - self._trim))
        return Crossing(
            alarm_step=step,
            break_step=step - age,
            is_segmented=is_segmented,
            direction="up" if sign > 0 else "down",
            beta_after=math.exp(after.rate * step_days),
            before=Growth(*_profile(kinks[1], kinks[2], support, age - self._trim)),
            after=after,
        )

    def _earliest_break(self, m: int) -> int:
        """The first position in an epoch's window that can be a break.

        The first step after the shortest training can just reach it.
        """
        shortest_training = min(m, self._sample.settings.min_training)
        return max(1, shortest_training - self._settings.shortest_change)

    def _series(self, window: slice, x: Floats) -> tuple[Floats, Floats, Floats, Floats, float]:
        """What a kink is fitted to. `x` is the window's own."""
        y, variance = self._measured.y[window], self._measured.variance[window]
        return self._sample.days[window], y, variance, x, self._wander


@compiled
def _as_known(signed: Floats, too_small: Bools, reports: Indexes, stop: int) -> Floats:
    """The statistics from position `stop` on. Between reports, the last one's stands."""
    statistics = np.zeros(len(signed))
    for step in range(len(signed)):
        report = reports[stop + step]
        if report >= stop and not too_small[report]:
            statistics[step] = abs(signed[report - stop])
    return statistics


@compiled
def _profile(
    rates: Floats, errors: Floats, support: Floats, chosen: int
) -> tuple[float, float, float]:
    """A rate and its profile-likelihood interval, which doubt about the break's date widens."""
    low = high = rates[chosen]
    for age in range(len(rates)):
        slack = INTERVAL_REACH**2 - max(support[chosen] ** 2 - support[age] ** 2, 0.0)
        if slack > 0:
            margin = math.sqrt(slack) * errors[age]
            low, high = min(low, rates[age] - margin), max(high, rates[age] + margin)
    return rates[chosen], low, high


def _standardise(x: Floats, m: int) -> tuple[Floats, list[float]]:
    """Standardise covariates by their first `m` rows, and give their sizes.

    Growth is then at their usual values. A covariate that is constant in those rows has no known
    effect, and is left out.
    """
    if not x.shape[1]:
        return x, []
    training = x[1:m]
    sizes = np.where(np.ptp(training, axis=0) > 0, training.std(axis=0), np.inf)
    return (x - training.mean(axis=0)) / sizes, sizes.tolist()
