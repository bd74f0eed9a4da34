"""Monitor many series of one length at once."""

import math
from dataclasses import dataclass
from typing import Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rcacore.errors import DataError, FlatWindowError
from rcacore.paper.detectors import detector_path, direction_of
from rcacore.paper.fit import fit_paths, is_flat
from rcacore.paper.inputs import as_covariates, as_floats, numbered_names, require_finite
from rcacore.paper.procedure import Procedure, ProcedureOptions, choose_procedure
from rcacore.paper.regression import Regression, check_rank
from rcacore.paper.training import check_window, train
from rcacore.support.arrays import Floats, Indexes
from rcacore.support.checks import check_count
from rcacore.support.compiled import compiled

# Past this, a value's square could overflow, and adding 1 to it changes nothing.
_HUGE = 1e100
# A row whose scores are this small beside its data goes the careful way, which may refuse it.
_NEARLY_FLAT = 1e-9


@dataclass(frozen=True, eq=False)
class ManyResults:
    """The results of `monitor_many`, with an entry for each series.

    With no alarm, `alarm_step` and `sign` are 0. `sign` is 1 where beta rose and -1 where it fell.
    `watched_steps` is below the horizon if the data ends first.
    """

    procedure: Procedure
    watched_steps: int
    beta: Floats
    lambdas: Floats
    scale: Floats
    critical_value: Floats
    alarm_step: Indexes
    sign: Indexes

    def to_frame(self) -> pd.DataFrame:
        """A row for each series, with missing values where there is no alarm."""
        return pd.DataFrame(
            {
                "beta": self.beta,
                "scale": self.scale,
                "critical_value": self.critical_value,
                "alarm_step": pd.Series(self.alarm_step, dtype="Int64").where(self.sign != 0),
                "direction": [direction_of(sign) if sign else None for sign in self.sign],
            }
        )


def monitor_many(
    Y: ArrayLike,  # noqa: N803
    m: int,
    *,
    x: ArrayLike | None = None,
    **options: Unpack[ProcedureOptions],
) -> ManyResults:
    """Monitor a series in each row of `Y`, as `monitor` does but without the paths.

    Parameters
    ----------
    Y : the series, all of one length, each already transformed.
    m : the training length.
    x : covariates in the shape of `Y`, with a last axis if there are several.
    options : horizon, detector, boundary, psi, alpha and the rest, as for `monitor`.

    Raises
    ------
    DataError : for a row that `monitor` would refuse, which it names.

    Examples
    --------
    >>> from rcacore import simulate
    >>> results = monitor_many(simulate([200, 100], "II", paths=3, seed=1).y, 200)
    >>> results.to_frame()["direction"].tolist()
    ['down', 'down', 'down']
    """
    y = as_floats(Y, "Y")
    if y.ndim != 2 or not len(y):
        raise DataError(f"Y needs a series in each row, but has shape {y.shape}.")
    covariates = as_covariates(x, y.shape)
    require_finite(y, covariates)
    names = numbered_names(covariates.shape[-1])
    check_window(check_count("m", m, 1), y.shape[1], len(names))
    procedure = choose_procedure(m, has_covariates=bool(names), **options)

    paths = Regression(y, covariates)[: procedure.end]
    shape = procedure.boundary_shape(np.arange(1, len(paths) - m + 1))
    if not names and procedure.critical != "bootstrap":
        critical_values = np.full(len(y), procedure.asymptotic_value())
        betas, scales, steps = _watch_rows(
            y, m, critical_values[0] * shape, procedure.detector == "page"
        )
        if np.isfinite(scales).all():
            lambdas = np.empty((len(y), 0))
            return ManyResults(
                procedure,
                len(shape),
                betas,
                lambdas,
                scales,
                critical_values,
                abs(steps),
                np.sign(steps),
            )
    check_rank(paths[:m], names)
    return _watch_with_care(paths, procedure, shape)


@compiled
def _watch_rows(
    y: Floats, m: int, boundary: Floats, is_page: bool
) -> tuple[Floats, Floats, Indexes]:
    """Monitor rows that have no covariates.

    Returns each one's beta, its scale or NaN, and its alarm's step with a sign.
    """
    betas, scales, steps = np.zeros(len(y)), np.zeros(len(y)), np.zeros(len(y), np.intp)
    weights = np.zeros(m + len(boundary))
    for row in range(len(y)):
        for i in range(len(weights)):
            value = y[row, i]
            is_huge = abs(value) > _HUGE
            weights[i] = (1 if is_huge else value) / (value if is_huge else 1 + value * value)
        moment = information = squares = 0.0
        for i in range(m - 1):
            moment += weights[i] * y[row, i + 1]
            information += weights[i] * y[row, i]
        beta = moment / information
        size = 0.0
        for i in range(m - 1):
            squares += (weights[i] * (y[row, i + 1] - beta * y[row, i])) ** 2
            size += abs(weights[i] * y[row, i + 1])
        scale = math.sqrt(squares / m)
        betas[row], scales[row] = beta, scale if scale > _NEARLY_FLAT * size else math.nan

        cusum = lowest = highest = 0.0
        for step in range(len(boundary)):
            i = m - 1 + step
            cusum += weights[i] * (y[row, i + 1] - beta * y[row, i])
            if is_page:
                lowest, highest = min(lowest, cusum), max(highest, cusum)
            if max(cusum - lowest, highest - cusum) >= scale * boundary[step]:
                steps[row] = step + 1 if cusum > 0 else -step - 1
                break
    return betas, scales, steps


def _watch_with_care(paths: Regression, procedure: Procedure, shape: Floats) -> ManyResults:
    """Monitor rows with covariates, a bootstrap, or values at the limits of floating point."""
    y, m = paths.y, procedure.m
    response, design = paths.rows()
    coefficients, scales, cusums = fit_paths(response, design, m)
    flat = np.flatnonzero(is_flat(scales, response[:, : m - 1], design[:, : m - 1]))
    if len(flat):
        raise FlatWindowError(f"The training of row {flat[0]}")

    if procedure.critical == "bootstrap":
        trainings = map(Regression, y[:, :m], paths.x[:, :m])
        critical_values = np.array([train(each, procedure).critical_value for each in trainings])
    else:
        critical_values = np.full(len(y), procedure.asymptotic_value())
    crossed = detector_path(procedure.detector, cusums) >= np.outer(critical_values * scales, shape)
    first = np.arange(len(y)), crossed.argmax(axis=1)
    return ManyResults(
        procedure,
        watched_steps=len(shape),
        beta=coefficients[:, 0],
        lambdas=coefficients[:, 1:],
        scale=scales,
        critical_value=critical_values,
        alarm_step=crossed[first] * (first[1] + 1),
        sign=crossed[first] * np.sign(cusums[first]).astype(np.intp),
    )
