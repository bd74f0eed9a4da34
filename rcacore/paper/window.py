"""Train on one window, and monitor the values after it all at once."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rcacore.options import (
    Boundary,
    Critical,
    Detector,
    RcaSettings,
    Settings,
)
from rcacore.paper.detectors import detector_path, direction_of, first_crossing
from rcacore.paper.fit import scores
from rcacore.paper.inputs import check_input
from rcacore.paper.procedure import Procedure, choose_procedure
from rcacore.paper.regression import Regression, check_rank
from rcacore.paper.result import MonitorResult
from rcacore.paper.training import check_window, train
from rcacore.support.checks import check_count


def monitor(
    y: ArrayLike,
    m: int,
    *,
    horizon: int | None = None,
    x: ArrayLike | None = None,
    detector: Detector = RcaSettings.detector,
    boundary: Boundary = RcaSettings.boundary,
    psi: float = RcaSettings.psi,
    alpha: float = Settings.alpha,
    critical: Critical | None = None,
    bootstrap_paths: int = RcaSettings.bootstrap_paths,
) -> MonitorResult:
    """Train on the first `m` values of `y`, and watch the following ones for a change in beta.

    Parameters
    ----------
    y : the series, already transformed (logs, for counts and prices). A pandas Series gives the
        result its dates.
    m : the training length.
    horizon : how many steps to watch; `m` by default.
    x : covariates, a row for each value of `y`, already differenced where needed. If both are
        dated, rows are matched by date.
    detector : "cusum", or "page", which catches more of the breaks late in the horizon.
    boundary : "closed" for closed-ended monitoring; "open" for no horizon, with psi below 1/2;
        or "short" for a horizon far shorter than the training.
    psi : the boundary's weight, from 0 to 1/2, which is the standardised CUSUM. A larger one is
        quicker to see an early break.
    alpha : the nominal chance of a false alarm over the whole horizon, from 0.001 to 0.2.
    critical : by default "limit" for psi below 1/2. At 1/2 it is "vostrikova", or
        "darling_erdos" with covariates, or "bootstrap" for the Page-CUSUM. The bootstrap holds
        alpha best in short windows, and its draws are seeded by the training values.
    bootstrap_paths : how many paths the bootstrap simulates.

    Raises
    ------
    SettingError : for a combination that has no valid critical value.
    DataError : for values that are too few, constant, not finite or collinear.

    Notes
    -----
    The weights 1 / (1 + y^2) are not scale-free, so the units of `y` affect the result.

    Examples
    --------
    >>> from rcacore import simulate
    >>> result = monitor(simulate([200, 100], "II", seed=1).y, 200)
    >>> result.alarm_step, result.direction
    (6, 'down')

    References
    ----------
    Horváth and Trapani, "Real-time monitoring with RCA models", arXiv:2312.11710.
    """
    given = check_input(y, x)
    check_window(check_count("m", m, 1), len(given.window), len(given.names))
    procedure = choose_procedure(
        m,
        has_covariates=bool(given.names),
        horizon=horizon,
        detector=detector,
        boundary=boundary,
        psi=psi,
        alpha=alpha,
        critical=critical,
        bootstrap_paths=bootstrap_paths,
    )
    check_rank(given.window[:m], given.names)
    result = watch(given.window, procedure)
    return replace(result, dates=given.dates, covariate_names=given.names)


def watch(window: Regression, procedure: Procedure) -> MonitorResult:
    """Monitor checked arrays. The paths are empty if the window ends with the training."""
    training = train(window[: procedure.m], procedure)
    cusum = np.cumsum(scores(window[procedure.m - 1 : procedure.end], training.fit))
    detector = detector_path(procedure.detector, cusum)
    boundary = training.boundary_at(np.arange(1, len(cusum) + 1))
    step = first_crossing(detector, boundary)
    return MonitorResult(
        **vars(training),
        cusum_path=cusum,
        detector_path=detector,
        boundary_path=boundary,
        alarm_step=step,
        direction=None if step is None else direction_of(cusum[step - 1]),
    )
