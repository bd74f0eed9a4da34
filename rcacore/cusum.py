"""Closed-ended monitoring of one training window with the weighted CUSUM of RCA scores."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rcacore.arrays import Floats, as_covariates, as_series
from rcacore.bootstrap import bootstrap_critical_value
from rcacore.boundary import boundary_shape, first_crossing
from rcacore.critical_values import (
    DEFAULT_ALPHA,
    STANDARDISED_PSI,
    Critical,
    check_alpha,
    check_horizon,
    choose_critical,
    critical_value,
)
from rcacore.errors import DataError, SettingError
from rcacore.fit import Fit, fewest_observations, fit_window, scores
from rcacore.regression import Regression
from rcacore.resampling import DEFAULT_PATHS

Detector = Literal["cusum"]
Direction = Literal["up", "down"]


@dataclass(frozen=True, eq=False)
class MonitorResult:
    """One window's fit and paths. Entry k - 1 of a path is step k, which is observation m + k.

    The paths run to the end of the horizon or of the data, also past an alarm.
    """

    m: int
    horizon: int
    fit: Fit
    critical: Critical
    critical_value: float
    cusum_path: Floats = field(repr=False)
    boundary_path: Floats = field(repr=False)
    alarm_step: int | None

    @property
    def beta(self) -> float:
        return self.fit.beta

    @property
    def lambdas(self) -> tuple[float, ...]:
        return self.fit.lambdas

    @property
    def scale(self) -> float:
        return self.fit.scale

    @property
    def detector_path(self) -> Floats:
        return np.abs(self.cusum_path)

    @property
    def statistic_path(self) -> Floats:
        """The detector in units of the critical value's distribution."""
        return self.detector_path / self.boundary_path * self.critical_value

    @property
    def direction(self) -> Direction | None:
        """Whether beta rose or fell, if there is an alarm."""
        if self.alarm_step is None:
            return None
        return "up" if self.cusum_path[self.alarm_step - 1] > 0 else "down"


def monitor(
    y: ArrayLike,
    m: int,
    *,
    horizon: int | None = None,
    x: ArrayLike | None = None,
    detector: Detector = "cusum",
    psi: float = STANDARDISED_PSI,
    alpha: float = DEFAULT_ALPHA,
    critical: Critical | None = None,
) -> MonitorResult:
    """Train on the first `m` values of `y`, and watch the following ones for a change in beta.

    Parameters
    ----------
    y : the series, already transformed (logs, for counts and prices).
    m : the training length.
    horizon : how many steps to watch; `m` by default.
    x : covariates, a row for each value of `y`, already differenced where needed.
    detector : "cusum".
    psi : the boundary's weight. 1/2 is the standardised CUSUM.
    alpha : the nominal chance of a false alarm over the whole horizon.
    critical : by default "vostrikova", or "darling_erdos" with covariates, or "limit" for
        psi below 1/2. "bootstrap" simulates the fitted model, and holds alpha best in short
        windows. Its draws are seeded by the training values.

    Notes
    -----
    The weights 1 / (1 + y^2) are not scale-free, so the units of `y` affect the result.

    References
    ----------
    Horváth and Trapani, "Real-time monitoring with RCA models", arXiv:2312.11710.
    """
    values = as_series(y)
    covariates = as_covariates(x, len(values))
    if detector != "cusum":
        raise SettingError(f"detector must be 'cusum', not {detector!r}.")
    check_window(m, len(values), covariates.shape[1])
    return watch(
        Regression(values, covariates),
        m=m,
        horizon=m if horizon is None else horizon,
        psi=psi,
        alpha=alpha,
        critical=choose_critical(critical, psi, has_covariates=covariates.shape[1] > 0),
    )


def check_window(m: int, length: int, regressor_count: int) -> None:
    needed = fewest_observations(regressor_count)
    if m < needed:
        raise DataError(f"Training needs at least {needed} observations, but m is {m}.")
    if length <= m:
        raise DataError(
            f"Nothing is left to monitor: training takes {m} of {length} observations. "
            "End the training earlier."
        )


def watch(
    window: Regression,
    *,
    m: int,
    horizon: int,
    psi: float,
    alpha: float,
    critical: Critical,
    bootstrap_paths: int = DEFAULT_PATHS,
) -> MonitorResult:
    """`monitor` for checked arrays. The paths are empty if the window ends with the training."""
    check_alpha(alpha)
    check_horizon(horizon)
    fit = fit_window(window[:m])
    if critical == "bootstrap":
        level = bootstrap_critical_value(
            window[:m], fit, horizon=horizon, psi=psi, alpha=alpha, paths=bootstrap_paths
        )
    else:
        level = critical_value(critical, m=m, horizon=horizon, psi=psi, alpha=alpha)
    cusum = np.cumsum(scores(window[m - 1 : m + horizon], fit))
    boundary = level * fit.scale * boundary_shape(m, len(cusum), psi)
    alarm_step = first_crossing(np.abs(cusum), boundary)
    return MonitorResult(m, horizon, fit, critical, level, cusum, boundary, alarm_step)


def estimate_break_step(cusum: Floats) -> int:
    """The last step of the old regime, for a CUSUM that ends at an alarm; 0 is the training's end.

    This is the likeliest start of a shift in the scores' mean, in the alarm's direction.
    """
    since = cusum[-1] - np.concatenate([[0.0], cusum[:-1]])
    lengths = np.arange(len(cusum), 0, -1)
    return int(np.argmax(np.sign(cusum[-1]) * since / np.sqrt(lengths)))
