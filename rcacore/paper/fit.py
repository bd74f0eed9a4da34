"""Weighted least squares for y[i] = (beta + e1[i]) y[i-1] + lambda'x[i] + e2[i].

Horváth and Trapani, "Real-time monitoring with RCA models", arXiv:2312.11710, sections 2 and 4.
"""

import math
from dataclasses import dataclass

import numpy as np

from rcacore.errors import DataError, FlatWindowError
from rcacore.paper.regression import Regression, column_sizes, least_squares
from rcacore.support.arrays import Bools, Floats, root_sum_of_squares

# Scores this small beside the data are rounding error, not noise.
_ROUNDING = 1e-12
_ONE_SIDED_5_PERCENT = 1.645


@dataclass(frozen=True)
class Fit:
    """Estimates from one window. `scale` is the root mean square of its scores.

    `rho` is the coefficient of the previous change, in the models that have one.
    """

    beta: float
    lambdas: tuple[float, ...]
    scale: float
    rho: float | None = None

    @property
    def coefficients(self) -> Floats:
        """All the estimates, in the order of the design's columns."""
        return np.array([self.beta, *([] if self.rho is None else [self.rho]), *self.lambdas])


def fewest_observations(covariate_count: int) -> int:
    """The shortest window that can be fitted.

    One is spent on the lag, one on each coefficient, and two are left to measure noise.
    """
    return covariate_count + 4


def fit_window(window: Regression) -> Fit:
    """Fit the model to a whole window, with weights 1 / (1 + y[i-1]^2) and no intercept."""
    needed = fewest_observations(window.x.shape[1])
    if len(window) < needed:
        raise DataError(f"Fitting needs at least {needed} observations, but has {len(window)}.")
    response, design = window.rows()
    sizes = column_sizes(design)[0]
    coefficients = np.linalg.lstsq(design / sizes, response)[0] / sizes
    own_scores = residuals(response, design, coefficients) * design[:, 0]
    scale = root_sum_of_squares(own_scores) / math.sqrt(len(window))
    if is_flat(scale, response, design):
        raise FlatWindowError
    beta, *others = coefficients.tolist()
    rho = others.pop(0) if window.is_lagged else None
    return Fit(beta, tuple(others), float(scale), rho)


def fit_paths(response: Floats, design: Floats, m: int) -> tuple[Floats, Floats, Floats]:
    """Each stacked path's coefficients and scale from its first `m` values, and its later CUSUM."""
    training = np.s_[:, : m - 1]
    sizes = column_sizes(design[training])
    coefficients = least_squares(response[training], design[training] / sizes) / sizes
    all_scores = residuals(response, design, coefficients) * design[..., 0]
    scales = root_sum_of_squares(all_scores[training]) / math.sqrt(m)
    return coefficients[:, 0], scales, all_scores[:, m - 1 :].cumsum(axis=1)


def is_flat(scale: Floats, response: Floats, design: Floats) -> Bools:
    flat: Bools = scale <= _ROUNDING * np.abs(response * design[..., 0]).max(axis=-1)
    return flat


def standard_errors(window: Regression, fit: Fit) -> tuple[float, ...]:
    """The coefficients' standard errors, by the sandwich Q^-1 C Q^-1 in its HC3 form.

    A covariate that is left out has NaN. Beside an explosive series, a covariate's effect rests on
    the first few rows. Their residuals are then far too small, unless each is taken from the fit
    without it, as HC3 does.
    """
    response, design = window.rows()
    sizes = column_sizes(design)[0]
    inverse = np.linalg.pinv(design / sizes)
    leverage = (design / sizes * inverse.T).sum(axis=1)
    left_out = residuals(response, design, fit.coefficients) / np.maximum(1 - leverage, _ROUNDING)
    errors = np.where(np.isinf(sizes), np.nan, root_sum_of_squares(inverse * left_out) / sizes)
    return tuple(errors.tolist())


def residuals(response: Floats, design: Floats, coefficients: Floats) -> Floats:
    # Summed row by row: a matrix product's rounding can depend on how many rows there are,
    # and a day's score must not change when later days arrive.
    unexplained: Floats = response - (design * coefficients).sum(axis=-1)
    return unexplained


def scores(window: Regression, fit: Fit) -> Floats:
    """residual[i] * y[i-1] / (1 + y[i-1]^2) for every observation but the first."""
    response, design = window.rows()
    return residuals(response, design, fit.coefficients) * design[:, 0]


def information(window: Regression) -> Floats:
    """y[i-1]^2 / (1 + y[i-1]^2): what each observation but the first says about beta."""
    return np.square(window.rows()[1][:, 0])


def has_autocorrelated_scores(window: Regression) -> bool:
    """A one-sided test at 5% on the scores' differences, in which a break barely shows.

    The differences of an AR(1) have an autocorrelation of (rho - 1) / 2, with variance 1 / (2n)
    when rho is zero.
    """
    try:
        differences = np.diff(scores(window, fit_window(window)))
    except DataError:
        return False
    # Clipped, because a large break is one large difference.
    limit = 4 * np.median(np.abs(differences))
    differences = differences.clip(-limit, limit)
    rho = 1 + 2 * (differences[1:] @ differences[:-1]) / (differences @ differences or 1)
    return bool(rho > _ONE_SIDED_5_PERCENT * np.sqrt(2 / len(differences)))


def refit_beta(window: Regression, fit: Fit) -> float:
    """Beta on another stretch with the rest held, which works on as little as one step."""
    total = float(information(window).sum())
    return fit.beta + float(scores(window, fit).sum()) / total if total else fit.beta
