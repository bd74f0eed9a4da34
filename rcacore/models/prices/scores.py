"""Whiten a price's growth, and take the standardised CUSUM after each candidate break.

The last axis is time. Simulated paths may be stacked before it.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rcacore.critical.resampling import Resampler
from rcacore.data.growth import unbias_autocorrelation
from rcacore.options import PriceSettings
from rcacore.paper.regression import least_squares
from rcacore.support.arrays import MEDIAN_SQUARED_NORMAL, Floats, Indexes

# A price that stands still for a while is not then taken to be free of noise.
_LEAST_VARIANCE_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Scores:
    """A price's whitened growth.

    `innovations` is growth less what the previous growth and the covariates explain.
    """

    innovations: Floats
    variances: Floats
    rho: Floats
    lambdas: Floats

    @property
    def count(self) -> int:
        return int(self.innovations.shape[-1])

    @cached_property
    def weighted_sums(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Weights, weighted innovations, and the running sum of each, which every age shares."""
        weights = 1 / self.variances
        weighted = weights * self.innovations
        return weights, weighted, np.cumsum(weights, axis=-1), np.cumsum(weighted, axis=-1)

    def since(self, first: int) -> "Scores":
        kept = np.s_[..., first:]
        return Scores(self.innovations[kept], self.variances[kept], self.rho, self.lambdas)


def whiten(growth: Floats, x: Floats, known: int, settings: PriceSettings) -> Scores:
    """Scores for all of `growth` but its first value, with coefficients from the first `known`."""
    current, previous, x = growth[..., 1:], growth[..., :-1], x[..., 1:, :]
    regressors = np.concatenate([previous[..., np.newaxis], x], axis=-1)[..., :known, :]
    # Centring stands in for an intercept, and scaling keeps a covariate's units out of the fit.
    centred = regressors - regressors.mean(axis=-2, keepdims=True)
    sizes = np.abs(regressors).max(axis=-2, keepdims=True)
    sizes[sizes == 0] = 1
    coefficients = least_squares(current[..., :known] - current[..., :1], centred / sizes) / sizes

    # Growth that persists more than the limit is the change that we are looking for.
    unbiased = unbias_autocorrelation(coefficients[..., 0], known)
    rho, lambdas = np.minimum(unbiased, settings.max_autocorrelation), coefficients[..., 1:]
    innovations = current - rho * previous - (x * lambdas).sum(axis=-1)
    return Scores(innovations, _recent_variances(innovations, known, settings), rho, lambdas)


def simulate(fitted: Scores, x: Floats, resampler: Resampler) -> Floats:
    """Paths of growth with no break, and the fitted autocorrelation, effects and tails."""
    errors = (fitted.innovations - fitted.innovations.mean()) / np.sqrt(fitted.variances)
    growth: Floats = math.sqrt(fitted.variances[-1]) * resampler.shocks(errors)
    rho = fitted.rho.item()
    growth[:, 0] /= math.sqrt(1 - rho**2)
    growth += x @ fitted.lambdas[0]
    for step in range(1, growth.shape[1]):
        growth[:, step] += rho * growth[:, step - 1]
    return growth


def _recent_variances(innovations: Floats, known: int, settings: PriceSettings) -> Floats:
    """Each innovation's variance.

    From the differences between earlier innovations, in which a change of trend barely shows.
    """
    squares = np.square(np.diff(innovations, prepend=innovations[..., :1])) / 2
    overall = squares[..., 1:known].mean(axis=-1, keepdims=True)
    median = np.median(squares[..., 1:known], axis=-1, keepdims=True)
    # Clipped, so that one wild quarter does not hide the bust after it. The median is zero for a
    # price that seldom moves.
    usual = np.maximum(median / MEDIAN_SQUARED_NORMAL, overall / 10)
    sums = np.cumsum(np.minimum(squares, settings.outlier_threshold**2 * usual), axis=-1)

    window = settings.noise_window
    last = np.maximum(np.arange(innovations.shape[-1]), min(window, known)) - 1
    first = np.maximum(last - window, 0)
    variances = (sums[..., last] - sums[..., first]) / (last - first)
    floored: Floats = np.maximum(variances, _LEAST_VARIANCE_SHARE * overall)
    return floored


def shift_statistics(scores: Scores, ends: Indexes, ages: Indexes) -> Floats:
    """The t statistic of a shift in mean growth over the last `ages` of the first `ends` scores.

    A shift shows whole in its first innovation, and as 1 - rho of itself in the later ones.
    """
    weights, weighted, total_weights, totals = scores.weighted_sums
    first, last = np.maximum(ends - ages, 1), ends - 1
    all_weight, first_weight = total_weights[..., last], weights[..., first]
    later_weight = all_weight - total_weights[..., first]

    later = 1 - scores.rho
    overlap = first_weight + later * later_weight
    cusum = weighted[..., first] + later * (totals[..., last] - totals[..., first])
    information = first_weight + later**2 * later_weight - overlap**2 / all_weight
    statistics: Floats = (cusum - overlap * totals[..., last] / all_weight) / np.sqrt(information)
    return statistics
