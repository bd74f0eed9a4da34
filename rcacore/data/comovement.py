"""How closely a series moves with its covariates, from their changes over the same spans.

Each function takes the modelled series `y`, and covariates with a row for each of its values.
"""

import math
from collections.abc import Sequence

import numpy as np

from rcacore.data.transforms import first_difference
from rcacore.support.arrays import Floats

# Fewer separate spans than this can agree by chance.
_FEWEST_SPANS = 10
# The log likelihood ratio, doubled, by which the other form must fit better than the one tested.
_CLEARLY_BETTER = 3.0
_FEWEST_SPANS_TO_CHOOSE = 4
# Chi-squared at 5%, with a degree of freedom for each past span.
_PAST_SPANS, _CLEARLY_FORETOLD = 2, 6.0


def share_of_moves(y: Floats, x: Floats, span: int) -> float | None:
    """The share of the variance of `y`'s changes over `span` that regressors of growth explain.

    It is adjusted for their number. None if there are too few values, or `y` does not vary.
    """
    spans = (len(y) - 1) // span
    if spans < _FEWEST_SPANS + x.shape[1]:
        return None
    moves = y[span:] - y[:-span]
    whole = _unexplained(moves, np.empty((len(moves), 0)))
    if not whole > 0:
        return None
    left = _unexplained(moves, _sums(x, span)) / whole
    return max(1 - left * (spans - 1) / (spans - 1 - x.shape[1]), 0.0)


def follows(y: Floats, undifferenced: Floats, span: int) -> bool:
    """Whether the past of `y` foretells one covariate's next change, beyond its own past.

    That is Granger's test. A second measure of the same thing does so, and an outside cause not.
    """
    moves, own = y[span:] - y[:-span], undifferenced[span:] - undifferenced[:-span]
    spare = len(own) // span - 3 * _PAST_SPANS - 1
    if spare < _FEWEST_SPANS_TO_CHOOSE:
        return False

    def past(changes: Floats) -> Floats:
        lags = range(1, _PAST_SPANS + 1)
        return np.column_stack([changes[(_PAST_SPANS - n) * span : -n * span] for n in lags])

    later = own[_PAST_SPANS * span :]
    alone, helped = (_unexplained(later, x) for x in (past(own), np.c_[past(own), past(moves)]))
    return helped < alone * math.exp(-_CLEARLY_FORETOLD / spare)


def prefer_better_forms(
    y: Floats, undifferenced: Floats, differenced: Sequence[bool], free: Sequence[bool], span: int
) -> tuple[bool, ...]:
    """Switch each `free` covariate to its other form, if that clearly explains `y` better.

    The previous change of `y` is a regressor too, or any two slow series would seem related.
    """
    chosen, spans = list(differenced), (len(y) - 1) // span - 1
    if spans < _FEWEST_SPANS_TO_CHOOSE + len(chosen):
        return tuple(chosen)
    moves = y[span:] - y[:-span]
    changes = np.column_stack([first_difference(each) for each in undifferenced.T])
    forms = _sums(changes, span)[span:], _sums(undifferenced, span)[span:]

    def left(choice: Sequence[bool]) -> float:
        return _unexplained(moves[span:], np.c_[moves[:-span], np.where(choice, *forms)])

    for column in np.flatnonzero(free).tolist():
        other = [each != (number == column) for number, each in enumerate(chosen)]
        if left(other) < left(chosen) * math.exp(-_CLEARLY_BETTER / (spans - len(chosen) - 2)):
            chosen = other
    return tuple(chosen)


def _sums(x: Floats, span: int) -> Floats:
    """For each span, the sum of the rows that bear on its change."""
    totals = x.cumsum(axis=0)
    sums: Floats = totals[span:] - totals[:-span]
    return sums


def _unexplained(response: Floats, regressors: Floats) -> float:
    """The residual sum of squares, with an intercept. Scaled, so that no units can overflow it."""
    columns = np.column_stack([response, regressors])
    sizes = np.abs(columns).max(axis=0)
    columns = columns / np.where(sizes > 0, sizes, 1)
    columns -= columns.mean(axis=0)
    own, design = columns[:, 0], columns[:, 1:]
    residuals = own - design @ np.linalg.lstsq(design, own, rcond=1e-9)[0]
    return float(residuals @ residuals)
