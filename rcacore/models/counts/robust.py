"""Trailing medians and clipped means, over windows whose length may differ from row to row."""

from functools import cache

import numpy as np
from scipy.special import chdtr

from rcacore.support.arrays import MEDIAN_SQUARED_NORMAL, Floats, Indexes
from rcacore.support.compiled import compiled


@compiled
def extrapolate(days: Floats, y: Floats, widths: Indexes, first: int) -> tuple[Floats, Floats]:
    """The median of the last few values, each carried to today at their median growth.

    Also returns how many days that reaches forward.
    """
    expected, reach, ranked = np.zeros(len(y)), np.zeros(len(y)), np.zeros(widths.max())
    for row in range(first, len(y)):
        width = widths[row]
        count, trend = min(row, width), 0.0
        if not count:
            expected[row] = y[row]
            continue
        if row >= 2 * width:
            for known, at in enumerate(range(row - width, row)):
                growth = (y[at] - y[at - width]) / (days[at] - days[at - width])
                _insert(ranked, known, growth)
            trend = _middle(ranked, width)
        floor = ceiling = y[row]
        for known, at in enumerate(range(row - count, row)):
            _insert(ranked, known, y[at] + trend * (days[row] - days[at]))
            floor, ceiling = min(floor, y[at]), max(ceiling, y[at])
        # A trend carried across a long gap could expect any count at all.
        expected[row] = min(max(_middle(ranked, count), floor), ceiling)
        reach[row] = days[row] - (days[row - 1 - count // 2] + days[row - count + count // 2]) / 2
    return expected, reach


def robust_excess(
    squares: Floats, samplings: Floats, windows: Indexes, first: int, threshold: float
) -> Floats:
    """The trailing mean of `squares` less `samplings`, from position `first` on.

    A median gives a rough value, and a weighted mean of clipped squares then sharpens it.
    """
    limit = float(threshold**2)
    return _excess(squares, samplings, windows, first, limit, _mean_of_clipped_square(limit))


@compiled
def _excess(
    squares: Floats,
    samplings: Floats,
    windows: Indexes,
    first: int,
    limit: float,
    clipped_mean: float,
) -> Floats:
    excess, longest = np.zeros(len(squares)), windows.max()
    ranked, count, unclip = np.zeros(longest), 0, 1 / clipped_mean
    for row in range(max(first - longest, 0), len(squares)):
        while count >= windows[row]:
            oldest = row - count
            _remove(ranked, count, squares[oldest] / MEDIAN_SQUARED_NORMAL - samplings[oldest])
            count -= 1
        _insert(ranked, count, squares[row] / MEDIAN_SQUARED_NORMAL - samplings[row])
        count += 1
        if row < first:
            continue
        rough, total, weights = max(_middle(ranked, count), 0.0), 0.0, 0.0
        for at in range(row + 1 - count, row + 1):
            expected = samplings[at] + rough
            weight = 1 / (expected * expected)
            total += weight * (min(squares[at], limit * expected) * unclip - samplings[at])
            weights += weight
        excess[row] = total / weights if total > 0 else 0.0
    return excess


@compiled
def _insert(ranked: Floats, count: int, value: float) -> None:
    """Into the first `count` entries, which are in order."""
    while count and ranked[count - 1] > value:
        ranked[count] = ranked[count - 1]
        count -= 1
    ranked[count] = value


@compiled
def _remove(ranked: Floats, count: int, value: float) -> None:
    for at in range(count - 1):
        if ranked[at] >= value:
            ranked[at] = ranked[at + 1]


@compiled
def _middle(ranked: Floats, count: int) -> float:
    middle: float = (ranked[(count - 1) // 2] + ranked[count // 2]) / 2
    return middle


@cache
def _mean_of_clipped_square(limit: float) -> float:
    """E min(Z^2, limit) for a standard normal Z."""
    return float(chdtr(3, limit) + limit * (1 - chdtr(1, limit)))
