"""The paper's model. Calibrated, for levels, it also has the previous change as a regressor."""

from dataclasses import replace

import numpy as np

from rcacore.data.growth import mean_growths
from rcacore.models.interface import Crossing, Evidence
from rcacore.models.sample import Sample
from rcacore.options import RcaSettings
from rcacore.paper.detectors import estimate_break_step
from rcacore.paper.fit import fewest_observations, fit_window, has_autocorrelated_scores, refit_beta
from rcacore.paper.procedure import choose_procedure
from rcacore.paper.regression import Regression
from rcacore.paper.renyi import trimming
from rcacore.paper.result import MonitorResult
from rcacore.paper.segmentation import Break, find_breaks
from rcacore.paper.window import watch
from rcacore.support.arrays import Floats


class RcaModel:
    warm_up = 0
    look_back = 0

    def __init__(self, sample: Sample, settings: RcaSettings, alpha_share: float = 1.0) -> None:
        self._sample, self._settings, self._alpha_share = sample, settings, alpha_share
        self._is_calibrated = sample.settings.method == "calibrated"
        self.too_small = np.zeros(len(sample.dates), dtype=np.bool_)

    def find_breaks(self, x: Floats, start: int, stop: int) -> tuple[Break, ...]:
        window = Regression(self._sample.y, x)[start:stop]
        # The lag would absorb a clear break, so it is used only where the scores call for it.
        if self._is_calibrated and has_autocorrelated_scores(window):
            window = self._window(x, start, stop)
        return find_breaks(window, self._sample.settings.alpha)

    def watch(self, x: Floats, start: int, stop: int, horizon: int) -> Evidence:
        settings = self._sample.settings
        procedure = choose_procedure(
            stop - start,
            has_covariates=x.shape[1] > 0,
            horizon=settings.horizon,
            detector=self._settings.detector,
            boundary=self._settings.boundary,
            psi=self._settings.psi,
            alpha=settings.alpha,
            critical=self._settings.critical,
            bootstrap_paths=self._settings.bootstrap_paths,
        )
        procedure = replace(procedure, alpha=self._alpha_share * procedure.alpha)
        result = watch(self._window(x, start, stop + horizon), procedure)
        return Evidence(
            replace(result.fit, lambdas=result.lambdas[: x.shape[1]]),
            result.critical,
            result.critical_value,
            result.statistic_path,
            self._crossing(x, start, result),
            result.beta_se,
            result.lambdas_se[: x.shape[1]],
        )

    def _window(self, x: Floats, start: int, stop: int) -> Regression:
        if not self._is_calibrated:
            return Regression(self._sample.y, x)[start:stop]
        # The first fitted row's previous change reaches one value back from the window.
        first = max(start - 1, 0)
        own = x[first:stop]
        # That change holds the previous covariates' effect, so they are regressors too.
        if self._sample.settings.min_training >= fewest_observations(1 + 2 * x.shape[1]):
            own = np.hstack([own, np.vstack([own[:1], own[:-1]])])
        return Regression(self._sample.y[first:stop], own).lagged()[start - first :]

    def _beta_over(self, x: Floats, training: slice, later: slice) -> float:
        """Beta on a later stretch, with the training's other coefficients."""
        fit = fit_window(self._window(x, training.start, training.stop))
        return refit_beta(self._window(x, later.start, later.stop), fit)

    def _crossing(self, x: Floats, start: int, result: MonitorResult) -> Crossing | None:
        if result.alarm_step is None or result.direction is None:
            return None
        stop = start + result.m + result.alarm_step
        window = self._window(x, start, stop)

        breaks = self.find_breaks(x, start, stop)
        # A break just before the horizon was too close to the training's end to be found then.
        is_segmented = bool(breaks) and breaks[-1].index >= result.m - 1 - trimming(result.m)
        if is_segmented:
            break_step = breaks[-1].index - (result.m - 1)
        else:
            break_step = estimate_break_step(result.cusum_path[: result.alarm_step])
        last_old = result.m - 1 + break_step

        before, after = mean_growths(self._sample.days[start:stop], window.y, last_old)
        direction = result.direction
        if self._is_calibrated:
            # Below zero, a larger beta takes a level down.
            direction = "up" if after.rate > before.rate else "down"
        beta_after = refit_beta(window[last_old:], result.fit)
        return Crossing(
            result.alarm_step, break_step, is_segmented, direction, beta_after, before, after
        )
