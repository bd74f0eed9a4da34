"""A monitor's critical value from paths of the fitted RCA, each refitted and monitored."""

import numpy as np
from scipy.optimize import nnls

from rcacore.critical.resampling import Resampler
from rcacore.data.growth import unbias_autocorrelation
from rcacore.paper.detectors import detector_path
from rcacore.paper.fit import Fit, fit_paths, residuals
from rcacore.paper.procedure import Procedure
from rcacore.paper.regression import Regression, weighted_rows
from rcacore.support.arrays import Floats

# An explosive path is scaled back when it passes the square of this. Only ratios count by then.
_LARGE = 1e50


def bootstrap_critical_value(training: Regression, fit: Fit, procedure: Procedure) -> float:
    assert procedure.end is not None, "choose_procedure refuses an open-ended bootstrap"
    resampler = Resampler(
        training.rows()[0], procedure.end - 1, procedure.bootstrap_paths, procedure.alpha
    )
    _, scales, cusums = fit_paths(*_simulate(training, fit, resampler), procedure.m)
    shape = procedure.boundary_shape(np.arange(1, cusums.shape[1] + 1))
    largest = (detector_path(procedure.detector, cusums) / shape).max(axis=1)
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
