"""The standardised CUSUM of whitened scores, for each place that growth might have changed.

The log level is a random walk with drift, measured with error, so its changes are MA(1). A Kalman
filter whitens them. The CUSUM of the scores after a candidate break, over its exact standard
error, is then the generalised least squares t statistic of a kink there.

Throughout, `x` should be centred and of about unit size.
"""

import math

import numpy as np

from rcacore.support.arrays import Floats
from rcacore.support.compiled import compiled

# Keeps a covariate that is constant, or a copy of another, from making the fit singular.
_RIDGE = 1e-9
# With less than this share of its information left, a kink cannot be told from a covariate.
_LEAST_SHARE_LEFT = 1e-6


@compiled
def fit_line(days: Floats, y: Floats, variance: Floats, x: Floats, wander: float) -> Floats:
    """Growth a day, then the covariates' effects, with no kink."""
    fitted: Floats = _fit_lines(_whiten(days, y, variance, x, wander)[0], len(y) - 1)[1][-1]
    return fitted


@compiled
def kinks_at_end(
    days: Floats, y: Floats, variance: Floats, x: Floats, wander: float, youngest: int, oldest: int
) -> Floats:
    """A column for a kink of each age. One with nothing before it has no evidence.

    The rows are its t statistic, the growth a day before it, that growth's standard error, and the
    same two for after it.
    """
    whitened, carries, weights = _whiten(days, y, variance, x, wander)
    end = len(y) - 1
    inverses, coefficients = _fit_lines(whitened, end)
    fitted = _fit_kinks(whitened, carries, weights, inverses, coefficients, end, youngest, oldest)
    found, line_variance = np.empty((5, fitted.shape[1])), inverses[end, 0, 0]
    for age in range(fitted.shape[1]):
        before, shift, information, share = fitted[0, age]
        found[0, age] = shift * math.sqrt(information)
        found[1, age], found[3, age] = before, before + shift
        found[2, age] = math.sqrt(line_variance + share**2 / information)
        found[4, age] = math.sqrt(line_variance + (1 - share) ** 2 / information)
    return found


@compiled
def strongest_kinks(
    days: Floats,
    y: Floats,
    variance: Floats,
    x: Floats,
    wander: float,
    m: int,
    youngest: int,
    oldest: int,
    earliest: int,
    margin: float,
) -> tuple[Floats, Floats]:
    """At each step after the first `m` values, the largest evidence, with the sign of its shift.

    Each uses nothing after its step, and no kink before position `earliest`. Also returns the line
    through the first `m`.
    """
    whitened, carries, weights = _whiten(days, y, variance, x, wander)
    inverses, coefficients = _fit_lines(whitened, m - 1)
    fitted = _fit_kinks(whitened, carries, weights, inverses, coefficients, m, youngest, oldest)
    strongest = np.zeros(len(fitted))
    for step in range(len(fitted)):
        largest = 0.0
        for age in range(min(m + step - earliest, oldest) - youngest + 1):
            before, shift = fitted[step, age, 0], fitted[step, age, 1]
            # A trend that only steepens is less urgent than a turn, and tends to follow its alarm.
            # The margin fades out with the old trend, so that a wave from a flat start pays none.
            precision = math.sqrt(fitted[step, age, 2])
            along = math.copysign(precision, shift) * before
            evidence = abs(shift) * precision - min(max(along, 0.0), margin)
            if evidence > largest:
                largest, strongest[step] = evidence, math.copysign(evidence, shift)
    return strongest, coefficients[m - 1]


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
def _fit_lines(whitened: Floats, first_end: int) -> tuple[Floats, Floats]:
    """From that end on, the inverse of the regressors' products, and their coefficients."""
    length, width = whitened.shape
    products, swept = np.zeros((width, width)), np.zeros((width, width))
    inverses, coefficients = np.zeros((length, width - 1, width - 1)), np.zeros((length, width - 1))
    for end in range(length):
        for i in range(width):
            for j in range(width):
                products[i, j] += whitened[end, i] * whitened[end, j]
                swept[i, j] = products[i, j] + _RIDGE * (i == j)
        if end < first_end:
            continue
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
    oldest: int,
) -> Floats:
    """By end and age: the growth before a kink, its shift, and one over the shift's variance.

    Last comes the share of a shift that the line without a kink would absorb.
    """
    last_end = len(whitened) - 1
    fitted = np.zeros((last_end + 1 - first_end, max(oldest + 1 - youngest, 0), 4))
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
            fitted[row, column, 0] = coefficients[end, 0] - share * shift
            fitted[row, column, 1] = shift
            fitted[row, column, 2] = max(information, least)
            fitted[row, column, 3] = share
    return fitted
