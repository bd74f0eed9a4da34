"""Measure the noise in a series' growth, whiten it, and simulate more of it.

The last axis is time. Simulated paths may be stacked before it.
"""

import math
from dataclasses import dataclass

import numpy as np

from rcacore.critical.resampling import Resampler
from rcacore.data.growth import unbias_autocorrelation
from rcacore.models.prices.clusters import follow_clusters, make_clusters
from rcacore.models.prices.scores import Scores
from rcacore.options import PriceSettings
from rcacore.paper.regression import least_squares
from rcacore.support.arrays import MEDIAN_SQUARED_NORMAL, Floats
from rcacore.support.compiled import compiled

# A price that stands still for a while is not then taken to be free of noise.
_LEAST_VARIANCE_SHARE = 0.01
# Noise that grows for good is followed at once: the variance is at least this share of a mean in
# which the newest value has this weight.
_LATEST_SHARE, _LATEST_RATE = 0.3, 0.2
# A short window says little of rho, so with booms its limit has the weight of this many values.
_WEIGHT_OF_THE_LIMIT = 16
# Rho may then be above its estimate by this many standard errors.
_RHO_DOUBT, _DOUBT_FROM_COVARIATES = 1.5, 1.3
# In deviations. A crash that every path repeated would blind the monitor for years.
_LARGEST_SHOCK = 5.0


@dataclass(frozen=True)
class Noise:
    """How one series' noise is measured.

    Where growth `has_booms`, least squares would take them for autocorrelation, which would then
    hide the next. Rho is measured from differences there, at the price of a larger error.
    """

    settings: PriceSettings
    has_clusters: bool
    has_booms: bool

    def whiten(self, growth: Floats, x: Floats, known: int, *, is_cautious: bool = False) -> Scores:
        """Scores for all of `growth` but its first value, fitted to the first `known` of them.

        Caution takes rho at its highest, for a test that has no bootstrap to allow for its error.
        """
        fitted, fitted_x = growth[..., : known + 1], x[..., : known + 1, :]
        at_once = _regress(np.diff(fitted), np.diff(fitted_x, axis=-2))
        rest = fitted - (fitted_x * at_once).sum(axis=-1)
        rho = self._rho_from_differences(rest) if self.has_booms else _rho_by_least_squares(rest)
        rho = self._limited(rho, known, is_cautious=is_cautious)
        innovations = growth[..., 1:] - rho * growth[..., :-1]
        # The previous growth holds the previous covariates' effect, so they are regressors too.
        both = np.concatenate([x[..., 1:, :], x[..., :-1, :]], axis=-1)
        lambdas = _regress(innovations[..., :known], both[..., :known, :])
        innovations -= (both * lambdas).sum(axis=-1)
        variances = self._variances(innovations, known)
        anchors = None
        if self.has_booms:
            effects = np.concatenate([x[..., 1:, :]] * 2, axis=-1) * lambdas
            anchors = (1 - rho) * growth[..., 1:] - effects.sum(axis=-1)
        if not self.has_clusters:
            return Scores(innovations, variances, rho, lambdas, anchors=anchors)
        followed = follow_clusters(np.atleast_2d(innovations), np.atleast_2d(variances), known)
        variances, surprises = (each.reshape(innovations.shape) for each in followed)
        return Scores(innovations, variances, rho, lambdas, surprises, anchors)

    def simulate(self, fitted: Scores, resampler: Resampler) -> Floats:
        """Paths of growth with no break, and the fitted autocorrelation and tails.

        Covariates add nothing to them: a fit's errors are the same whatever the true effects are.
        """
        if fitted.surprises is None:
            errors = (fitted.innovations - fitted.innovations.mean()) / np.sqrt(fitted.variances)
            # The largest are the turns of past booms, and no noise.
            limit = self.settings.outlier_threshold if self.has_booms else math.inf
            shocks = resampler.shocks(errors.clip(-limit, limit))
        else:
            errors = fitted.surprises.clip(-_LARGEST_SHOCK, _LARGEST_SHOCK)
            shocks = make_clusters(resampler.shocks(errors))
        growth: Floats = math.sqrt(fitted.variances[-1]) * shocks
        # The covariates take up some of the noise's slow swings, which leaves rho lower still.
        count = fitted.count / (_DOUBT_FROM_COVARIATES**2 if fitted.lambdas.size else 1)
        rho = self._limited(fitted.rho, count, is_cautious=True).item()
        growth[:, 0] /= math.sqrt(1 - rho**2)
        for step in range(1, growth.shape[1]):
            growth[:, step] += rho * growth[:, step - 1]
        return growth

    def _limited(self, rho: Floats, count: float, *, is_cautious: bool) -> Floats:
        doubt = _RHO_DOUBT / math.sqrt(count) if is_cautious and self.has_booms else 0.0
        # Growth that persists more than the limit is the change that we are looking for.
        return np.minimum(rho + doubt, self.settings.max_autocorrelation)

    def _rho_from_differences(self, growth: Floats) -> Floats:
        """An AR(1) varies 1 + rho + rho^2 times as much over three steps as over one."""
        variances = self._variances(growth, growth.shape[-1])
        scale = np.where(variances > 0, variances, 1)
        near, far = (
            self._clipped_mean(np.square(growth[..., lag:] - growth[..., :-lag]) / scale[..., lag:])
            for lag in (1, 3)
        )
        rho = np.sqrt(np.maximum(far / np.where(near > 0, near, 1) - 0.75, 0)) - 0.5
        weight = _WEIGHT_OF_THE_LIMIT / (growth.shape[-1] + _WEIGHT_OF_THE_LIMIT)
        drawn_up: Floats = rho + weight * (self.settings.max_autocorrelation - rho)
        return drawn_up

    def _clipped_mean(self, squares: Floats) -> Floats:
        limit = self.settings.outlier_threshold**2 * _usual(squares)
        mean: Floats = np.minimum(squares, limit).mean(axis=-1, keepdims=True)
        return mean

    def _variances(self, values: Floats, known: int) -> Floats:
        """Each value's variance, from the differences between earlier ones."""
        squares = np.square(np.diff(values)) / 2
        opening = min(self.settings.noise_window, known - 1)
        variances = _follow_variances(
            np.atleast_2d(squares),
            self._clipped_mean(squares[..., :opening]).ravel(),
            np.ravel(_LEAST_VARIANCE_SHARE * squares[..., : known - 1].mean(axis=-1)),
            opening,
            self.settings.noise_window,
            float(self.settings.outlier_threshold),
        )
        return variances.reshape(values.shape)


def _rho_by_least_squares(growth: Floats) -> Floats:
    slope = _regress(growth[..., 1:], growth[..., :-1, np.newaxis])[..., 0]
    return unbias_autocorrelation(slope, growth.shape[-1] - 1)


def _regress(response: Floats, regressors: Floats) -> Floats:
    """The slopes of least squares with an intercept, as a row."""
    # Centring stands in for the intercept, and scaling keeps a covariate's units out of the fit.
    centred = regressors - regressors.mean(axis=-2, keepdims=True)
    sizes = np.abs(regressors).max(axis=-2, keepdims=True)
    sizes[sizes == 0] = 1
    slopes: Floats = least_squares(response - response[..., :1], centred / sizes) / sizes
    return slopes


def _usual(squares: Floats) -> Floats:
    """The mean square without outliers. The median alone is zero for a price that seldom moves."""
    median = np.median(squares, axis=-1, keepdims=True)
    usual: Floats = np.maximum(
        median / MEDIAN_SQUARED_NORMAL, squares.mean(axis=-1, keepdims=True) / 10
    )
    return usual


@compiled
def _follow_variances(
    squares: Floats,
    opening_variance: Floats,
    least: Floats,
    opening: int,
    window: int,
    threshold: float,
) -> Floats:
    """The variance before each square, and after the last. The `opening` are measured together."""
    paths, count = squares.shape
    variances, kept = np.empty((paths, count + 2)), np.empty(count)
    for path in range(paths):
        usual = latest = max(opening_variance[path], least[path])
        total = 0.0
        variances[path, :2] = usual
        for step in range(count):
            # Clipped, so that one wild quarter does not hide the bust after it.
            kept[step] = min(squares[path, step], threshold**2 * usual)
            latest += _LATEST_RATE * (
                min(squares[path, step], threshold**2 * max(latest, usual)) - latest
            )
            total += kept[step] - (kept[step - window] if step >= window else 0.0)
            if step >= opening:
                usual = max(total / min(step + 1, window), _LATEST_SHARE * latest, least[path])
            variances[path, step + 2] = usual
    return variances[:, :-1].copy()
