"""The standardised CUSUM of whitened scores, for each place that growth might have changed.

The log level is a random walk with drift, measured with error, so its changes are MA(1). A Kalman
filter whitens them. The CUSUM of the scores after a candidate break, over its exact standard
error, is then the generalised least squares t statistic of a kink there.
"""

import math
from dataclasses import dataclass

import numpy as np

from rcacore.support.arrays import Floats
from rcacore.support.compiled import compiled

# Keeps a covariate that is constant, or a copy of another, from making the fit singular.
_RIDGE = 1e-9
# With less than this share of its information left, a kink cannot be told from a covariate.
_LEAST_SHARE_LEFT = 1e-6


@dataclass(frozen=True, eq=False)
class Kinks:
    """Growth a day before some candidate breaks, and its shift after them.

    Rows are the ends fitted, and columns the breaks' ages. `information` is one over the shift's
    variance. `share` is how much of a shift the line without a kink would absorb.
    """

    before: Floats
    shift: Floats
    information: Floats
    share: Floats
    line_variance: Floats

    @property
    def statistic(self) -> Floats:
        return self.shift * np.sqrt(self.information)

    @property
    def before_error(self) -> Floats:
        return np.sqrt(self.line_variance + self.share**2 / self.information)

    @property
    def after_error(self) -> Floats:
        return np.sqrt(self.line_variance + (1 - self.share) ** 2 / self.information)


class KinkFitter:
    """Fits one window up to any end, using nothing after that end.

    `x` should be centred and of about unit size.
    """

    def __init__(self, days: Floats, y: Floats, variance: Floats, x: Floats, wander: float) -> None:
        self._whitened, self._carries, self._weights = _whiten(days, y, variance, x, wander)
        self._inverses, self._coefficients = _fit_lines(self._whitened)

    def coefficients(self, end: int) -> Floats:
        """Growth a day, then the covariates' effects, with no kink."""
        fitted: Floats = self._coefficients[end]
        return fitted

    def fit(self, ends: range, ages: range) -> Kinks:
        """Fit a kink of each age at each end. A kink with nothing before it has no evidence."""
        fitted = np.zeros((4, len(ends), len(ages)))
        _fit_kinks(
            self._whitened,
            self._carries,
            self._weights,
            self._inverses,
            self._coefficients,
            ends.start,
            ages.start,
            fitted,
        )
        line_variance = self._inverses[ends.start : ends.stop, 0, :1]
        return Kinks(fitted[0], fitted[1], fitted[2], fitted[3], line_variance)


@compiled
def _whiten(
    days: Floats, y: Floats, variance: Floats, x: Floats, wander: float
) -> tuple[Floats, Floats, Floats]:
    """The whitened changes of y, of time and of x's effect, a column each.

    Also the share of each innovation that the next one inherits, and one over its deviation.
    """
    length, width = len(y), x.shape[1] + 2
    whitened, innovations = np.zeros((length, width)), np.zeros(width)
    carries, weights = np.zeros(length), np.zeros(length)
    level_variance = variance[0]
    for row in range(1, length):
        step = days[row] - days[row - 1]
        total = level_variance + wander * step + variance[row]
        level_variance = (level_variance + wander * step) * variance[row] / total
        carries[row], weights[row] = variance[row] / total, 1 / math.sqrt(total)
        for column in range(width):
            if column == 0:
                change = y[row] - y[row - 1]
            else:
                change = step if column == 1 else x[row, column - 2]
            innovations[column] = change + carries[row - 1] * innovations[column]
            whitened[row, column] = innovations[column] * weights[row]
    return whitened, carries, weights


@compiled
def _fit_lines(whitened: Floats) -> tuple[Floats, Floats]:
    """For each end, the inverse of the regressors' products, and their coefficients."""
    length, width = whitened.shape
    products, swept = np.zeros((width, width)), np.zeros((width, width))
    inverses, coefficients = np.zeros((length, width - 1, width - 1)), np.zeros((length, width - 1))
    for end in range(length):
        for i in range(width):
            for j in range(width):
                products[i, j] += whitened[end, i] * whitened[end, j]
                swept[i, j] = products[i, j] + _RIDGE * (i == j)
        # Gauss-Jordan elimination in place, which also solves for the first column.
        for pivot in range(1, width):
            size = max(swept[pivot, pivot], _RIDGE)
            swept[pivot, pivot] = 1
            for j in range(width):
                swept[pivot, j] /= size
            for i in range(1, width):
                if i != pivot:
                    multiple, swept[i, pivot] = swept[i, pivot], 0
                    for j in range(width):
                        swept[i, j] -= multiple * swept[pivot, j]
        for i in range(1, width):
            coefficients[end, i - 1] = swept[i, 0]
            for j in range(1, width):
                inverses[end, i - 1, j - 1] = swept[i, j]
    return inverses, coefficients


@compiled
def _fit_kinks(
    whitened: Floats,
    carries: Floats,
    weights: Floats,
    inverses: Floats,
    coefficients: Floats,
    first_end: int,
    youngest: int,
    fitted: Floats,
) -> None:
    """Fill `fitted` with the first four arrays of `Kinks`."""
    last_end, oldest = first_end + fitted.shape[1] - 1, youngest + fitted.shape[2] - 1
    # The covariates' sums. Those of y and of time, which are often all, are quicker on their own.
    cusums, width = np.zeros(whitened.shape[1]), whitened.shape[1]
    for kink in range(max(first_end - oldest, 1), last_end - youngest + 1):
        for i in range(2, width):
            cusums[i] = 0
        squares = of_y = of_time = 0.0
        carried = whitened[kink, 1] / weights[kink]
        for end in range(kink + 1, min(kink + oldest, last_end) + 1):
            # The regressor is time since the kink: time itself, less what the filter still
            # carries from before it.
            carried *= carries[end - 1]
            ramp = whitened[end, 1] - carried * weights[end]
            squares += ramp * ramp
            of_y, of_time = of_y + ramp * whitened[end, 0], of_time + ramp * whitened[end, 1]
            for i in range(2, width):
                cusums[i] += ramp * whitened[end, i]
            row, column = end - first_end, end - kink - youngest
            if row < 0 or column < 0:
                continue

            share = inverses[end, 0, 0] * of_time
            for j in range(2, width):
                share += inverses[end, 0, j - 1] * cusums[j]
            score, information = of_y - of_time * coefficients[end, 0], squares - of_time * share
            for i in range(2, width):
                absorbed = inverses[end, i - 1, 0] * of_time
                for j in range(2, width):
                    absorbed += inverses[end, i - 1, j - 1] * cusums[j]
                information -= cusums[i] * absorbed
                score -= cusums[i] * coefficients[end, i - 1]
            least = _LEAST_SHARE_LEFT * squares
            shift = score / information if information > least else 0.0
            fitted[0, row, column] = coefficients[end, 0] - share * shift
            fitted[1, row, column] = shift
            fitted[2, row, column] = max(information, least)
            fitted[3, row, column] = share
