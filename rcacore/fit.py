"""Weighted least squares for y[i] = (beta + e1[i]) y[i-1] + lambda'x[i] + e2[i].

Horváth and Trapani, "Real-time monitoring with RCA models", arXiv:2312.11710, sections 2 and 4.
"""

from dataclasses import dataclass

import numpy as np

from rcacore.arrays import Floats
from rcacore.errors import DataError, FlatWindowError

# Scores this small beside the data are rounding error, not noise.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Fit:
    """Estimates from one window. `scale` is the root mean square of its scores."""

    beta: float
    lambdas: tuple[float, ...]
    scale: float


def fewest_observations(covariate_count: int) -> int:
    """One is spent on the lag, one on each coefficient, and two are left to measure noise."""
    return covariate_count + 4


def fit_window(y: Floats, x: Floats) -> Fit:
    """Fit the model to a whole window, with weights 1 / (1 + y[i-1]^2) and no intercept."""
    needed = fewest_observations(x.shape[1])
    if len(y) < needed:
        raise DataError(f"Fitting needs at least {needed} observations, but has {len(y)}.")
    response, design = _weighted(y, x)
    # lstsq is rank-revealing: a covariate that is constant at zero, or lost in rounding beside
    # an explosive series, gets a zero coefficient.
    coefficients = np.linalg.lstsq(design, response)[0].astype(np.float64)
    own_scores = _scores(response, design, coefficients)
    scale = float(np.sqrt(own_scores @ own_scores / len(y)))
    if scale <= _ROUNDING * np.abs(response * design[:, 0]).max():
        raise FlatWindowError(
            "The window is constant or fitted exactly, so a change cannot be measured against "
            "it. Choose a window in which the values vary."
        )
    return Fit(float(coefficients[0]), tuple(coefficients[1:].tolist()), scale)


def scores(y: Floats, x: Floats, fit: Fit) -> Floats:
    """residual[i] * y[i-1] / (1 + y[i-1]^2) for every observation but the first."""
    return _scores(*_weighted(y, x), np.array([fit.beta, *fit.lambdas]))


def information(y: Floats) -> Floats:
    """y[i-1]^2 / (1 + y[i-1]^2): what each observation but the first says about beta."""
    return np.square(y[:-1] / np.hypot(1.0, y[:-1]))


def refit_beta(y: Floats, x: Floats, fit: Fit) -> float:
    """Beta on another stretch with the lambdas held, which works on as little as one step."""
    total = float(information(y).sum())
    return fit.beta + float(scores(y, x, fit).sum()) / total if total else fit.beta


def _weighted(y: Floats, x: Floats) -> tuple[Floats, Floats]:
    # hypot stays finite where y^2 would overflow.
    divisor = np.hypot(1.0, y[:-1])
    return y[1:] / divisor, np.column_stack([y[:-1], x[1:]]) / divisor[:, np.newaxis]


def _scores(response: Floats, design: Floats, coefficients: Floats) -> Floats:
    # Summed row by row: a matrix product's rounding can depend on how many rows there are,
    # and a day's score must not change when later days arrive.
    residuals: Floats = response - (design * coefficients).sum(axis=1)
    return residuals * design[:, 0]
