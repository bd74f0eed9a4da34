"""Monitor a price for a change in growth, and find past changes by the same statistic."""

import math

import numpy as np
from scipy.special import ndtri, stdtr

from rcacore.critical.resampling import Resampler
from rcacore.data.frequency import CADENCES
from rcacore.data.growth import mean_growths
from rcacore.data.season import LEARNT_IN_DAYS, remove_season
from rcacore.data.transforms import first_difference
from rcacore.errors import FlatWindowError
from rcacore.models.breaks import choose_age, split_in_pieces
from rcacore.models.interface import Crossing, Evidence
from rcacore.models.prices.noise import Noise
from rcacore.models.prices.scores import Candidates, Scores, shift_statistics, strongest_changes
from rcacore.models.sample import Sample
from rcacore.options import PriceSettings
from rcacore.paper.detectors import first_crossing
from rcacore.paper.fit import Fit
from rcacore.paper.segmentation import Break
from rcacore.support.arrays import Floats

# Neighbouring ages of a break give nearly the same statistic, so the monitor tries only this many.
_AGES_TRIED = 12
# A gradual change is measured against this share of a look-back, so that a boom's end is compared
# with the boom, and not with the calm before it.
_BASELINE_SHARE = 0.25
_SHORTEST_BASELINE = 4
_NEAR_BEST = 0.8
# Rho and the covariates' effects are fitted to at least this many noise windows.
_WINDOWS_FITTED = 3
# A single move counts for this share of its deviations, so that one of about nine is an alarm.
_JUMP_WEIGHT = 0.4
# Noise this small in a log price is rounding error.
_ROUNDING = 1e-12


class PriceModel:
    # Fewer values say too little about autocorrelation, even for the bootstrap.
    warm_up = 16

    def __init__(self, sample: Sample, settings: PriceSettings) -> None:
        self._sample, self._settings = sample, settings
        frequency = sample.settings.frequency
        # Once the season has been learnt, it is taken out of the years that taught it too.
        self._adjusted = [
            remove_season(sample.days, sample.y, frequency, from_the_start=each)
            for each in (False, True)
        ]
        # Growth over a gap is shared among its periods, so that it does not look like a jump.
        period = CADENCES[frequency].longest_step_days
        periods = np.maximum(np.round(first_difference(sample.days) / period), 1)
        self._growths = [first_difference(y) / periods for y in self._adjusted]
        # Volatility comes in clusters of weeks, which monthly values average out. A boom builds
        # over years, and a daily price is too noisy to show that.
        has_booms = period >= 7 and sample.settings.kind == "price"
        self._noise = Noise(settings, has_clusters=period <= 7, has_booms=has_booms)
        self._shapes = [False, True] if has_booms else [False]
        self._baseline = max(round(_BASELINE_SHARE * settings.look_back), _SHORTEST_BASELINE)
        self.look_back = settings.look_back
        self.too_small = np.zeros(len(sample.dates), dtype=np.bool_)

    def find_breaks(self, x: Floats, start: int, stop: int) -> tuple[Break, ...]:
        def statistic(first: int, last: int, ages: range) -> Floats:
            try:
                scores = self._scores(
                    x, start + first, start + last, start + last, is_cautious=True
                )
            except FlatWindowError:
                return np.zeros(len(ages))
            t = np.abs(shift_statistics(scores, np.array([scores.count]), np.array(ages)))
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
        shifts = self._monitor(scores, trained)
        jumps = np.zeros_like(shifts) if scores.surprises is None else scores.surprises[trained:]
        is_jump = _JUMP_WEIGHT * np.abs(jumps) > np.abs(shifts)
        signed = np.where(is_jump, _JUMP_WEIGHT * jumps, shifts)
        statistics = np.abs(signed)
        critical_value = self._bootstrap(x, start, stop, trained, horizon)
        fit = Fit(
            beta=self._beta(self._growth(stop)[start + 1 : stop]),
            lambdas=tuple(scores.lambdas[0, : x.shape[1]].tolist()),
            scale=math.sqrt(scores.variances[trained - 1]),
            rho=scores.rho.item(),
        )
        crossing = None
        if step := first_crossing(statistics, critical_value):
            sign = float(np.sign(signed[step - 1]))
            support = (
                np.ones(1) if is_jump[step - 1] else self._support(scores, trained, step, sign)
            )
            crossing = self._crossing(x, slice(start, stop + step), step, sign, support)
        return Evidence(fit, "bootstrap", critical_value, statistics, crossing)

    def _has_learnt_the_season(self, stop: int) -> bool:
        return bool(self._sample.days[stop - 1] - self._sample.days[0] >= LEARNT_IN_DAYS)

    def _growth(self, stop: int) -> Floats:
        """Growth without its season, as known to a training that ends before `stop`."""
        return self._growths[self._has_learnt_the_season(stop)]

    def _beta(self, growth: Floats) -> float:
        return math.exp(growth.mean())

    def _support(self, scores: Scores, trained: int, step: int, sign: float) -> Floats:
        """The evidence for a break 1, 2, ... observations before an alarm, in its direction."""
        end = np.array([trained + step])
        ages = np.arange(1, min(self.look_back, trained + step - self._settled(trained)) + 1)
        sudden = np.maximum(
            sign * shift_statistics(scores, end, ages),
            sign * shift_statistics(scores, end, ages, self._baseline),
        )
        gradual = sign * shift_statistics(scores, end, ages, self._baseline, is_gradual=True)
        # Dated before its own start, a gradual change would be found again by the next epoch.
        if any(self._shapes) and gradual.max() > sudden.max():
            return sudden[: gradual.argmax() + 1]
        return sudden

    def _crossing(
        self, x: Floats, window: slice, step: int, sign: float, support: Floats
    ) -> Crossing:
        """Date and measure the change behind an alarm."""
        length, days = window.stop - window.start, self._sample.days[window]
        y = self._adjusted[self._has_learnt_the_season(window.stop)][window]
        breaks = self.find_breaks(x, window.start, window.stop)
        # Training can reach back many years, and "before" should mean lately.
        spans = max(self.look_back // 2, self.warm_up), self._baseline
        lasts = length - 2 - np.arange(len(support))
        firsts = np.maximum(lasts - np.array(spans)[:, np.newaxis], 0)
        since = (y[-1] - y[lasts]) / (days[-1] - days[lasts])
        # The growth on each side must go the alarm's way, or its words would go the other.
        agrees = sign * (since - (y[lasts] - y[firsts]) / (days[lasts] - days[firsts])) > 0
        if agrees.any():
            support = np.where(agrees.any(axis=0), support, -np.inf)
        # Segmentation cannot place a break at the very end, and may name an older and lesser one.
        is_near_best = support >= _NEAR_BEST * support.max()
        age, is_segmented = choose_age(
            np.where(is_near_best | (support <= 0), support, 0), 1, breaks, length
        )
        first = int(firsts[agrees[:, age - 1].argmax(), age - 1])
        before, after = mean_growths(
            days, y, length - 1 - age, first, self._settings.max_autocorrelation
        )
        return Crossing(
            alarm_step=step,
            break_step=step - age,
            is_segmented=is_segmented,
            direction="up" if sign > 0 else "down",
            beta_after=self._beta(self._growth(window.stop)[window][-age:]),
            before=before,
            after=after,
        )

    def _noise_start(self, start: int, stop: int) -> int:
        """The first position that noise is measured from.

        A short training borrows from before its start: a break moves growth, and not noise.
        """
        return max(1, min(start, stop - _WINDOWS_FITTED * self._settings.noise_window - 1))

    def _scores(
        self, x: Floats, start: int, stop: int, last: int, *, is_cautious: bool = False
    ) -> Scores:
        """The scores after `start` and before `last`, fitted on the observations before `stop`."""
        first = self._noise_start(start, stop)
        known = stop - first - 1
        scores = self._noise.whiten(
            self._growth(stop)[first:last], x[first:last], known, is_cautious=is_cautious
        )
        if not math.sqrt(scores.variances[known - 1]) > _ROUNDING * self._unit(first, stop):
            raise FlatWindowError
        return scores.since(max(start - first, 0))

    def _unit(self, start: int, stop: int) -> float:
        """The size of the values in start:stop that rounding is in proportion to."""
        return 1.0

    def _settled(self, trained: int) -> int:
        """How many scores a break must have before it."""
        return max(2, min(trained, self._sample.settings.min_training) // 2)

    def _monitor(self, scores: Scores, trained: int) -> Floats:
        """The signed statistic at each step after training, of the likeliest change."""
        ends = np.arange(trained + 1, scores.count + 1)
        spread = np.geomspace(self._settings.shortest_change, self.look_back, _AGES_TRIED)
        ages = np.unique(spread.round().astype(np.intp))
        is_gradual = np.repeat(self._shapes, len(ages))
        candidates = Candidates(
            np.minimum(
                np.tile(ages, len(self._shapes))[:, np.newaxis], ends - self._settled(trained)
            ),
            np.where(is_gradual, self._baseline, scores.count)[:, np.newaxis],
            is_gradual,
        )
        return strongest_changes(scores, ends, candidates)

    def _bootstrap(self, x: Floats, start: int, stop: int, trained: int, horizon: int) -> float:
        settings, first = self._settings, self._noise_start(start, stop)
        growth, known = self._growth(stop)[first:stop], stop - first - 1
        resampler = Resampler(
            1 + growth / self._unit(first, stop),
            len(growth) + horizon,
            settings.bootstrap_paths,
            self._sample.settings.alpha,
        )
        covariates = resampler.covariates(x[first:stop])
        fitted = self._noise.whiten(growth, x[first:stop], known)
        paths = self._noise.simulate(fitted, resampler)
        scores = self._noise.whiten(paths, covariates, known).since(known - trained)
        return resampler.critical_value(np.abs(self._monitor(scores, trained)).max(axis=1))
