"""The calibrated model of levels: the RCA monitor, beside a monitor of the level's mean change.

The RCA's weights shrink as a level moves away from zero, so alone it misses a surge such as
inflation's. The mean change alone would miss a change in how a level returns to its mean.
"""

import math
from dataclasses import replace

import numpy as np

from rcacore.errors import FlatWindowError
from rcacore.models.interface import Evidence
from rcacore.models.methods import calibrated_settings
from rcacore.models.prices.model import PriceModel
from rcacore.models.rca.model import RcaModel
from rcacore.models.sample import Sample
from rcacore.options import PriceSettings, RcaSettings
from rcacore.support.arrays import Floats

# The share of alpha that the monitor of the mean change has, and the fewest changes that it tests.
_DRIFT_SHARE, _SHORTEST_CHANGE = 0.6, 3
# Beyond this size, or its inverse, the squares of a level's changes leave the range of a float.
_LARGEST = 1e60
# A level whose beta is this many standard errors above 1, and would make it this many times
# larger over its training, is explosive.
_EXPLOSIVE_ERRORS, _EXPLOSIVE_GROWTH = 2.0, math.e


class LevelModel(RcaModel):
    """The two monitors share alpha, and the first to cross raises the alarm."""

    def __init__(self, sample: Sample, settings: RcaSettings) -> None:
        super().__init__(sample, settings, alpha_share=1 - _DRIFT_SHARE)
        shared = replace(sample.settings, alpha=_DRIFT_SHARE * sample.settings.alpha)
        usual = calibrated_settings(PriceSettings, shared.frequency, {})
        own = replace(
            usual,
            shortest_change=max(usual.shortest_change, _SHORTEST_CHANGE),
            # A surge lasts years, and must not become the measure of its own noise.
            noise_window=2 * usual.noise_window,
            bootstrap_paths=settings.bootstrap_paths,
        )
        self._drift = _DriftModel(replace(sample, settings=shared), own)

    def watch(self, x: Floats, start: int, stop: int, horizon: int) -> Evidence:
        own = super().watch(x, start, stop, horizon)
        drift = self._watch_drift(x, start, stop, horizon, own)
        if drift is None:
            return own
        # On the RCA monitor's scale, so that one critical value serves both.
        rescaled = drift.statistics * (own.critical_value / drift.critical_value)
        crossing = own.crossing
        if drift.crossing and (not crossing or drift.crossing.alarm_step < crossing.alarm_step):
            after = slice(stop + drift.crossing.break_step - 1, stop + drift.crossing.alarm_step)
            crossing = replace(
                drift.crossing, beta_after=self._beta_over(x, slice(start, stop), after)
            )
        return replace(own, statistics=np.fmax(own.statistics, rescaled), crossing=crossing)

    def _watch_drift(
        self, x: Floats, start: int, stop: int, horizon: int, own: Evidence
    ) -> Evidence | None:
        """None where a constant mean change is no model of the training."""
        size = np.abs(self._sample.y[start:stop]).max()
        is_explosive = own.fit.beta - 1 > _EXPLOSIVE_ERRORS * (own.beta_se or 0) and (
            (stop - start) * math.log(own.fit.beta) > math.log(_EXPLOSIVE_GROWTH)
        )
        if stop < self._drift.warm_up or is_explosive or not 1 / _LARGEST < size < _LARGEST:
            return None
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                return self._drift.watch(x, start, stop, horizon)
        except FlatWindowError:
            return None


class _DriftModel(PriceModel):
    """The model of a log price, on a level in its own units."""

    def _beta(self, growth: Floats) -> float:
        return 1.0

    def _unit(self, start: int, stop: int) -> float:
        return float(np.abs(self._sample.y[start:stop]).max())
