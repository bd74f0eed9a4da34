"""The CUSUM's critical value from paths of the fitted RCA, each refitted and monitored."""

import numpy as np
from scipy.optimize import nnls

from rcacore.arrays import Floats
from rcacore.boundary import boundary_shape
from rcacore.fit import Fit, residuals
from rcacore.growth import unbias_autocorrelation
from rcacore.regression import Regression, weighted_rows
from rcacore.resampling import Resampler, least_squares

# An explosive path is scaled back when it passes the square of this. Only ratios count by then.
_LARGE = 1e50


def bootstrap_critical_value(
    training: Regression, fit: Fit, *, horizon: int, psi: float, alpha: float, paths: int
) -> float:
    m = len(training)
    resampler = Resampler(training.rows()[0], m - 1 + horizon, paths, alpha)
    response, design = _simulate(training, fit, resampler)
    coefficients = least_squares(response[:, : m - 1], design[:, : m - 1])
    scores = residuals(response, design, coefficients) * design[..., 0]
    scales = np.sqrt(np.square(scores[:, : m - 1]).sum(axis=1) / m)
    cusums = np.abs(scores[:, m - 1 :].cumsum(axis=1))
    largest = (cusums / boundary_shape(m, horizon, psi)).max(axis=1)
    # A path that dies out to zero would have been refused as training.
    return resampler.critical_value(largest / np.where(scales > 0, scales, np.inf))


def _simulate(training: Regression, fit: Fit, resampler: Resampler) -> tuple[Floats, Floats]:
    """Regression rows by path and step, for paths that start where the training did."""
    sigma1, sigma2, errors = _fit_noise(training, fit)
    shocks, x = resampler.shocks(errors), resampler.covariates(training.x[1:])
    push = x[..., int(training.is_lagged) :] @ np.array(fit.lambdas)
    rho = 0.0 if fit.rho is None else float(unbias_autocorrelation(fit.rho, len(training)))

    previous, current = np.empty((2, *shocks.shape[::-1]))
    y, change = np.full(resampler.paths, training.y[0]), np.zeros(resampler.paths)
    for step, shock in enumerate(shocks.T):
        if np.abs(y).max() > _LARGE**2:
            shrink = np.maximum(np.abs(y) / _LARGE, 1)
            y, change = y / shrink, change / shrink
        if training.is_lagged:
            x[:, step, 0] = change
        spread = np.sqrt(np.square(sigma1 * y) + sigma2**2)
        previous[step] = y
        current[step] = fit.beta * y + rho * change + push[:, step] + spread * shock
        y, change = current[step], current[step] - y
    return weighted_rows(previous.T, current.T, x)


def _fit_noise(training: Regression, fit: Fit) -> tuple[float, float, Floats]:
    """The sizes of e1 and e2, and the residuals divided by the size that those imply.

    A weighted residual's variance is sigma1^2 d + sigma2^2 (1 - d), where d is its information.
    """
    response, design = training.rows()
    errors = residuals(response, design, fit.coefficients)
    squares, share = np.square(errors), np.square(design[:, 0])
    shares = np.column_stack([share, 1 - share])
    expected = np.ones_like(squares)
    for _ in range(3):
        # Reweighted, because a square's spread is proportional to its mean. The floor keeps
        # one value near zero from taking all the weight.
        variances = nnls(shares / expected[:, np.newaxis], squares / expected)[0]
        expected = shares @ variances + squares.mean() / 10
    sigma1, sigma2 = np.sqrt(variances).tolist()
    return sigma1, sigma2, errors / np.sqrt(expected)
