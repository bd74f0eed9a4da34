"""Array types, and the operations that NumPy lacks."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]
Bools = NDArray[np.bool_]
# In days, and in order.
Dates = NDArray[np.datetime64]

# The median of squared normal errors, as a share of their variance.
MEDIAN_SQUARED_NORMAL = 0.4549364

_DAY_ZERO = date(1970, 1, 1).toordinal()


def day_number(day: date) -> int:
    """A date's number, counted from 1970 as in an array of dates."""
    return day.toordinal() - _DAY_ZERO


def median(values: Floats) -> float:
    """The median, without np.median's overhead, which would be much of the cost of an epoch."""
    ranked = values.copy()
    ranked.sort()
    return (ranked.item((len(ranked) - 1) // 2) + ranked.item(len(ranked) // 2)) / 2


def root_sum_of_squares(values: Floats) -> Floats:
    """The norm along the last axis, finite even where the squares would overflow."""
    largest = np.maximum(np.abs(values).max(axis=-1), np.finfo(np.float64).tiny)
    roots: Floats = largest * np.sqrt(np.square(values / largest[..., np.newaxis]).sum(axis=-1))
    return roots


def runs_of(flags: Bools) -> list[tuple[int, int]]:
    """The start and stop of each run of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
