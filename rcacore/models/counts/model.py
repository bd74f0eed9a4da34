"""Monitor counts for a change in growth, and find past changes by the same statistic."""

import math
from operator import truediv

import numpy as np

from rcacore.critical.formulas import window_critical_value
from rcacore.data.completeness import last_reports
from rcacore.data.frequency import CADENCES
from rcacore.data.growth import INTERVAL_REACH, Growth
from rcacore.models.breaks import choose_age, split_in_pieces
from rcacore.models.counts.kinks import KinkFitter
from rcacore.models.counts.noise import count_warm_up, find_too_small, least_judged, measure
from rcacore.models.interface import Crossing, Evidence
from rcacore.models.sample import Sample
from rcacore.options import CountSettings
from rcacore.paper.detectors import first_crossing
from rcacore.paper.fit import Fit
from rcacore.paper.segmentation import Break
from rcacore.support.arrays import Bools, Floats, Indexes, median
from rcacore.support.compiled import compiled


class CountModel:
    def __init__(self, sample: Sample, settings: CountSettings, first: int) -> None:
        self._sample, self._settings = sample, settings
        week = CADENCES[sample.settings.frequency].per_week
        self.warm_up, self.look_back = count_warm_up(week), settings.look_back
        # A break can be dated, though not declared, on half of the shortest change.
        self._trim = max(1, settings.shortest_change // 2)

        self._gaps = sample.days[1:] - sample.days[:-1]

        late = sample.completeness
        whole = sample.values if late is None else late.expected
        self.too_small = find_too_small(whole, week, self.warm_up, settings)
        # Held flat at the limit, so that a wave that began unseen starts where it crosses it.
        limit = least_judged(week, settings)
        is_held = self.too_small & (limit > 0)
        counts = np.where(is_held, limit, sample.values)
        late = late and late.complete_where(is_held, limit)
        self._measured = measure(sample.days, counts, self.warm_up, settings, first, late)
        self._last_reports = last_reports(late, len(counts))

    def find_breaks(self, x: Floats, start: int, stop: int) -> tuple[Break, ...]:
        def statistic(first: int, last: int, ages: Indexes) -> Floats:
            piece, length = slice(start + first, start + last), last - first
            fitter = self._fitter(_standardise(x[piece], length)[0], piece)
            kinks = fitter.fit(range(length - 1, length), range(ages[0], ages[-1] + 1))
            return kinks.statistic.ravel()

        alpha = self._sample.settings.alpha
        return split_in_pieces(stop - start, statistic, self.look_back, self._trim, alpha)

    def watch(self, x: Floats, start: int, stop: int, horizon: int) -> Evidence:
        settings, m = self._settings, stop - start
        window = slice(start, stop + horizon)
        standardised, sizes = _standardise(x[window], m)
        fitter = self._fitter(standardised, window)

        ages = range(settings.shortest_change, settings.look_back + 1)
        kinks = fitter.fit(range(m, len(standardised)), ages)
        statistics, shifts = _strongest_kinks(
            kinks.before,
            kinks.shift,
            kinks.information,
            self.too_small[stop : stop + horizon],
            m - self._earliest_break(m) - ages.start + 1,
            float(settings.speed_up_margin),
        )
        # Between reports nothing new was known, so the last one's statistic stands.
        reports = self._last_reports[stop : stop + horizon] - stop
        statistics = np.where(reports < 0, 0, statistics[np.maximum(reports, 0)])
        critical_value = window_critical_value(
            settings.shortest_change, settings.look_back, horizon, self._sample.settings.alpha
        )

        growth, *effects = fitter.coefficients(m - 1).tolist()
        fit = Fit(
            beta=self._beta(growth, start, stop),
            lambdas=tuple(map(truediv, effects, sizes.tolist())),
            scale=math.sqrt(median(self._measured.variance[self._last_reports[start:stop]])),
        )
        crossing = None
        if step := first_crossing(statistics, critical_value):
            crossing = self._crossing(
                x, fitter, start, stop, step, math.copysign(1, shifts[step - 1])
            )
        return Evidence(fit, "siegmund_venkatraman", critical_value, statistics, crossing)

    def _crossing(
        self, x: Floats, fitter: KinkFitter, start: int, stop: int, step: int, sign: float
    ) -> Crossing:
        end = stop - start - 1 + step
        oldest = min(end - self._earliest_break(stop - start), self.look_back)
        kinks = fitter.fit(range(end, end + 1), range(self._trim, oldest + 1))
        support = np.maximum(sign * kinks.statistic[0], 0)
        breaks = self.find_breaks(x, start, stop + step)
        age, is_segmented = choose_age(support, self._trim, breaks, end + 1)
        chosen = age - self._trim
        after = _profile(kinks.before[0] + kinks.shift[0], kinks.after_error[0], support, chosen)
        return Crossing(
            alarm_step=step,
            break_step=step - age,
            is_segmented=is_segmented,
            direction="up" if sign > 0 else "down",
            beta_after=self._beta(after.rate, start, stop),
            before=_profile(kinks.before[0], kinks.before_error[0], support, chosen),
            after=after,
        )

    def _earliest_break(self, m: int) -> int:
        """The first position in an epoch's window that can be a break.

        The first step after the shortest training can just reach it.
        """
        shortest_training = min(m, self._sample.settings.min_training)
        return max(1, shortest_training - self._settings.shortest_change)

    def _beta(self, growth: float, start: int, stop: int) -> float:
        """The level's factor from one observation to the next."""
        return math.exp(growth * median(self._gaps[start : stop - 1]))

    def _fitter(self, x: Floats, window: slice) -> KinkFitter:
        y, variance = self._measured.y[window], self._measured.variance[window]
        wander = self._settings.daily_wander_variance
        return KinkFitter(self._sample.days[window], y, variance, x, wander)


@compiled
def _strongest_kinks(
    before: Floats,
    shift: Floats,
    information: Floats,
    too_small: Bools,
    ages_at_first: int,
    margin: float,
) -> tuple[Floats, Floats]:
    """At each step, the largest evidence and its shift. Each step brings one more age in reach."""
    statistics, shifts = np.zeros(len(shift)), np.zeros(len(shift))
    for step in range(len(shift)):
        for age in range(0 if too_small[step] else min(ages_at_first + step, shift.shape[1])):
            # A trend that only steepens is less urgent than a turn, and tends to follow its alarm.
            # The margin fades out with the old trend, so that a wave from a flat start pays none.
            precision = math.sqrt(information[step, age])
            along = math.copysign(precision, shift[step, age]) * before[step, age]
            evidence = abs(shift[step, age]) * precision - min(max(along, 0.0), margin)
            if evidence > statistics[step]:
                statistics[step], shifts[step] = evidence, shift[step, age]
    return statistics, shifts


def _profile(rates: Floats, errors: Floats, support: Floats, chosen: int) -> Growth:
    return Growth(float(rates[chosen]), *_profile_interval(rates, errors, support, chosen))


@compiled
def _profile_interval(
    rates: Floats, errors: Floats, support: Floats, chosen: int
) -> tuple[float, float]:
    """A profile-likelihood interval over the candidate breaks: doubt about the date widens it."""
    low = high = rates[chosen]
    for age in range(len(rates)):
        slack = INTERVAL_REACH**2 - max(support[chosen] ** 2 - support[age] ** 2, 0.0)
        if slack > 0:
            margin = math.sqrt(slack) * errors[age]
            low, high = min(low, rates[age] - margin), max(high, rates[age] + margin)
    return low, high


def _standardise(x: Floats, m: int) -> tuple[Floats, Floats]:
    """Standardise covariates by their first `m` rows, and give their sizes.

    Growth is then at their usual values. A covariate that is constant in those rows has no known
    effect, and is left out.
    """
    if not x.shape[1]:
        return x, np.empty(0)
    training = x[1:m]
    sizes = np.where(np.ptp(training, axis=0) > 0, training.std(axis=0), np.inf)
    return (x - training.mean(axis=0)) / sizes, sizes
