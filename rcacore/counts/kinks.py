"""The standardised CUSUM of whitened scores, for each place that growth might have changed.

The log level is a random walk with drift, measured with error, so its changes are MA(1). A Kalman
filter whitens them. The CUSUM of the scores after a candidate break, over its exact standard
error, is then the generalised least squares t statistic of a kink there.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rcacore.arrays import Floats, Indexes
from rcacore.transforms import first_difference

# Keeps a covariate that is constant, or a copy of another, from making the fit singular.
_RIDGE = 1e-9
# With less than this share of its information left, a kink cannot be told from a covariate.
_LEAST_SHARE_LEFT = 1e-6


@dataclass(frozen=True, eq=False)
class Kinks:
    """Growth a day on each side of some candidate breaks, with standard errors."""

    before: Floats
    shift: Floats
    before_error: Floats
    after_error: Floats
    shift_error: Floats

    @property
    def statistic(self) -> Floats:
        return self.shift / self.shift_error


class KinkFitter:
    """Fits one window up to any end, using nothing after that end.

    `x` should be centred and of about unit size. A kink can be up to `oldest` observations old.
    """

    def __init__(
        self, days: Floats, y: Floats, variance: Floats, x: Floats, wander: float, oldest: int
    ) -> None:
        steps = first_difference(days)
        carries, weights = _filter_gains(wander * steps, variance)
        changes = np.column_stack([first_difference(y), steps, x])
        innovations = np.column_stack([_innovations(each, carries) for each in changes.T])
        whitened = innovations * weights[:, np.newaxis]

        products = np.cumsum(whitened[:, :, np.newaxis] * whitened[:, np.newaxis, :], axis=0)
        self._inverse = np.linalg.inv(products[:, 1:, 1:] + _RIDGE * np.eye(x.shape[1] + 1))
        self._coefficients = (self._inverse * products[:, np.newaxis, 0, 1:]).sum(axis=-1)

        # A kink's regressor is time since the kink: time itself, less what the filter still
        # carries from before it. Rows are kinks, and columns the observations after each.
        time = innovations[:, 1]
        carried = time[:, np.newaxis] * np.cumprod(_ahead(carries, 0, oldest), axis=1)
        ramps = (_ahead(time, 1, oldest) - carried) * _ahead(weights, 1, oldest)
        self._squares = np.cumsum(np.square(ramps), axis=1)
        self._cusums = np.stack(
            [np.cumsum(ramps * _ahead(each, 1, oldest), axis=1) for each in whitened.T], axis=-1
        )

    def coefficients(self, end: int) -> Floats:
        """Growth a day, then the covariates' effects, with no kink."""
        fitted: Floats = self._coefficients[end]
        return fitted

    def fit(self, ends: Indexes, ages: Indexes) -> Kinks:
        """Kinks at `ends - ages`, which broadcast. One with nothing before it has no evidence."""
        place = np.maximum(ends - ages, 0), ages - 1
        cusums, squares = self._cusums[place], self._squares[place]
        inverse, coefficients = self._inverse[ends], self._coefficients[ends]
        overlap = cusums[..., 1:]
        absorbed = (inverse * overlap[..., np.newaxis, :]).sum(axis=-1)
        least = _LEAST_SHARE_LEFT * squares
        information = np.maximum(squares - (overlap * absorbed).sum(axis=-1), least)
        score = cusums[..., 0] - (overlap * coefficients).sum(axis=-1)
        shift = np.where((ends > ages) & (information > least), score / information, 0)

        share, line_variance = absorbed[..., 0], inverse[..., 0, 0]
        return Kinks(
            before=coefficients[..., 0] - share * shift,
            shift=shift,
            before_error=np.sqrt(line_variance + share**2 / information),
            after_error=np.sqrt(line_variance + (1 - share) ** 2 / information),
            shift_error=information**-0.5,
        )


def _filter_gains(drift_variances: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The share of each innovation that the next one inherits, and one over its deviation."""
    level_variance, *errors = variances.tolist()
    carries, totals = [0.0], [1.0]
    for drift, error in zip(drift_variances[1:].tolist(), errors, strict=True):
        total = level_variance + drift + error
        level_variance = (level_variance + drift) * error / total
        carries.append(error / total)
        totals.append(total)
    return np.array(carries), np.array(totals) ** -0.5


def _innovations(changes: Floats, carries: Floats) -> Floats:
    steps = zip(changes[1:].tolist(), carries[:-1].tolist(), strict=True)
    return np.array(list(accumulate(steps, lambda last, s: s[0] + s[1] * last, initial=0.0)))


def _ahead(values: Floats, first: int, width: int) -> Floats:
    """Row i holds `width` values from i + first on, and zeros past the end."""
    return sliding_window_view(np.append(values, np.zeros(width)), width)[first:][: len(values)]
