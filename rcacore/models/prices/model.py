"""Monitor a price for a change in growth, and find past changes by the same statistic."""

import math

import numpy as np
from scipy.special import ndtri, stdtr

from rcacore.critical.resampling import Resampler
from rcacore.data.frequency import CADENCES
from rcacore.data.growth import mean_growths
from rcacore.data.transforms import first_difference
from rcacore.errors import FlatWindowError
from rcacore.models.breaks import choose_age, split_in_pieces
from rcacore.models.interface import Crossing, Evidence
from rcacore.models.prices.scores import Scores, shift_statistics, simulate, whiten
from rcacore.models.sample import Sample
from rcacore.options import PriceSettings
from rcacore.paper.detectors import first_crossing
from rcacore.paper.fit import Fit
from rcacore.paper.segmentation import Break
from rcacore.support.arrays import Floats, Indexes

# Neighbouring ages of a break give nearly the same statistic, so the monitor tries only this many.
_AGES_TRIED = 12
# Noise this small in a log price is rounding error.
_ROUNDING = 1e-12


class PriceModel:
    # Fewer values say too little about autocorrelation, even for the bootstrap.
    warm_up = 16

    def __init__(self, sample: Sample, settings: PriceSettings) -> None:
        self._sample, self._settings = sample, settings
        # Growth over a gap is shared among its periods, so that it does not look like a jump.
        period = CADENCES[sample.settings.frequency].longest_step_days
        periods = np.maximum(np.round(first_difference(sample.days) / period), 1)
        self._growth = first_difference(sample.y) / periods
        self.look_back = settings.look_back
        self.too_small = np.zeros(len(sample.dates), dtype=np.bool_)

    def find_breaks(self, x: Floats, start: int, stop: int) -> tuple[Break, ...]:
        def statistic(first: int, last: int, ages: Indexes) -> Floats:
            try:
                scores = self._scores(x, start + first, start + last, start + last)
            except FlatWindowError:
                return np.zeros(len(ages))
            t = np.abs(shift_statistics(scores, np.array([scores.count]), ages))
            # The critical value is for a known variance, so t becomes the normal of the same tail.
            freedom = min(self._settings.noise_window, start + last)
            return -ndtri(stdtr(freedom, -t)).astype(np.float64)

        trim = max(2, self._settings.shortest_change // 2)
        alpha = self._sample.settings.alpha
        return split_in_pieces(stop - start, statistic, self.look_back, trim, alpha)

    def watch(self, x: Floats, start: int, stop: int, horizon: int) -> Evidence:
        scores = self._scores(x, start, stop, stop + horizon)
        # The series' first change has none before it, and so no score.
        trained = stop - max(start + 1, 2)
        signed = self._monitor(scores, trained)
        statistics = np.abs(signed).max(axis=0)
        critical_value = self._bootstrap(x, start, stop, trained, horizon)
        fit = Fit(
            beta=math.exp(self._growth[start + 1 : stop].mean()),
            lambdas=tuple(scores.lambdas[0].tolist()),
            scale=math.sqrt(scores.variances[trained - 1]),
            rho=scores.rho.item(),
        )
        crossing = None
        if step := first_crossing(statistics, critical_value):
            sign = float(np.sign(max(signed[:, step - 1], key=abs)))
            ages = np.arange(1, min(self.look_back, trained + step - self._settled(trained)) + 1)
            support = sign * shift_statistics(scores, np.array([trained + step]), ages)
            crossing = self._crossing(x, slice(start, stop + step), step, sign, support)
        return Evidence(fit, "bootstrap", critical_value, statistics, crossing)

    def _crossing(
        self, x: Floats, window: slice, step: int, sign: float, support: Floats
    ) -> Crossing:
        """Date and measure the change behind an alarm.

        `support` is the evidence for a break 1, 2, ... observations before the window's end.
        """
        length = window.stop - window.start
        breaks = self.find_breaks(x, window.start, window.stop)
        age, is_segmented = choose_age(support, 1, breaks, length)
        # Training can reach back many years, and "before" should mean lately.
        last_old = length - 1 - age
        first = max(0, last_old - max(self.look_back // 2, self.warm_up))
        days, y = self._sample.days[window], self._sample.y[window]
        before, after = mean_growths(days, y, last_old, first, self._settings.max_autocorrelation)
        return Crossing(
            alarm_step=step,
            break_step=step - age,
            is_segmented=is_segmented,
            direction="up" if sign > 0 else "down",
            beta_after=math.exp(self._growth[window][-age:].mean()),
            before=before,
            after=after,
        )

    def _noise_start(self, start: int, stop: int) -> int:
        """The first position that noise is measured from.

        A short training borrows from before its start: a break moves growth, and not noise.
        """
        return max(1, min(start, stop - self._settings.noise_window - 1))

    def _scores(self, x: Floats, start: int, stop: int, last: int) -> Scores:
        """The scores after `start` and before `last`, fitted on the observations before `stop`."""
        first = self._noise_start(start, stop)
        known = stop - first - 1
        scores = whiten(self._growth[first:last], x[first:last], known, self._settings)
        if scores.variances[known - 1] <= _ROUNDING**2:
            raise FlatWindowError
        return scores.since(max(start - first, 0))

    def _settled(self, trained: int) -> int:
        """How many scores a break must have before it."""
        return max(2, min(trained, self._sample.settings.min_training) // 2)

    def _monitor(self, scores: Scores, trained: int) -> Floats:
        """The signed statistic at each step after training, stacked by the age of the break."""
        ends = np.arange(trained + 1, scores.count + 1)
        spread = np.geomspace(self._settings.shortest_change, self.look_back, _AGES_TRIED)
        oldest = ends - self._settled(trained)
        ages = np.unique(spread.round().astype(np.intp))
        return np.stack([shift_statistics(scores, ends, np.minimum(age, oldest)) for age in ages])

    def _bootstrap(self, x: Floats, start: int, stop: int, trained: int, horizon: int) -> float:
        settings, first = self._settings, self._noise_start(start, stop)
        growth, known = self._growth[first:stop], stop - first - 1
        resampler = Resampler(
            1 + growth, len(growth) + horizon, settings.bootstrap_paths, self._sample.settings.alpha
        )
        covariates = resampler.covariates(x[first:stop])
        paths = simulate(whiten(growth, x[first:stop], known, settings), covariates, resampler)
        scores = whiten(paths, covariates, known, settings).since(known - trained)
        return resampler.critical_value(np.abs(self._monitor(scores, trained)).max(axis=(0, 2)))
