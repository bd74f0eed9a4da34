"""Trailing medians and clipped means, over windows whose length may differ from row to row."""

import math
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
    expected, reach = np.zeros(len(y)), np.zeros(len(y))
    # A column for each row's values. Its spare places are infinite, and so are sorted to its end.
    table = np.empty((widths.max(), max(len(y) - first, 0)))
    for column in range(table.shape[1]):
        row = first + column
        width = widths[row]
        for lag in range(len(table)):
            at, growth = row - 1 - lag, 0.0 if lag < width else math.inf
            if lag < width and row >= 2 * width:
                growth = (y[at] - y[at - width]) / (days[at] - days[at - width])
            table[lag, column] = growth
    _sort_columns(table)
    for column in range(table.shape[1]):
        row = first + column
        width = widths[row]
        trend = (table[(width - 1) // 2, column] + table[width // 2, column]) / 2
        for lag in range(len(table)):
            at, is_known = row - 1 - lag, lag < min(row, width)
            table[lag, column] = y[at] + trend * (days[row] - days[at]) if is_known else math.inf
    _sort_columns(table)
    for column in range(table.shape[1]):
        row = first + column
        count = min(row, widths[row])
        floor = ceiling = expected[row] = y[row]
        if not count:
            continue
        for at in range(row - count, row):
            floor, ceiling = min(floor, y[at]), max(ceiling, y[at])
        middle = (table[(count - 1) // 2, column] + table[count // 2, column]) / 2
        # A trend carried across a long gap could expect any count at all.
        expected[row] = min(max(middle, floor), ceiling)
        reach[row] = days[row] - (days[row - 1 - count // 2] + days[row - count + count // 2]) / 2
    return expected, reach


@compiled
def _sort_columns(table: Floats) -> None:
    """By the same exchanges in every column, which the processor makes several at a time."""
    for unsorted in range(len(table), 1, -1):
        for row in range(1, unsorted):
            upper, lower = table[row - 1], table[row]
            for column in range(len(upper)):
                one, other = upper[column], lower[column]
                upper[column], lower[column] = min(one, other), max(one, other)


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
    excess, first = np.zeros(len(squares)), min(first, len(squares))
    roughs, counts = _rough_excess(squares, samplings, windows, first)
    totals, weights, unclip = np.zeros(len(counts)), np.zeros(len(counts)), 1 / clipped_mean
    # Lag by lag, so that the processor takes several rows at a time.
    for lag in range(min(windows.max(), len(squares)) - 1, -1, -1):
        skipped = max(lag - first, 0)
        square, sampling = squares[first + skipped - lag :], samplings[first + skipped - lag :]
        rough, count = roughs[skipped:], counts[skipped:]
        total, weight = totals[skipped:], weights[skipped:]
        for row in range(len(total)):
            expected = sampling[row] + rough[row]
            own = 1 / (expected * expected)
            term = own * (min(square[row], limit * expected) * unclip - sampling[row])
            total[row] += term if lag < count[row] else 0.0
            weight[row] += own if lag < count[row] else 0.0
    for row in range(len(totals)):
        excess[first + row] = totals[row] / weights[row] if totals[row] > 0 else 0.0
    return excess


@compiled
def _rough_excess(
    squares: Floats, samplings: Floats, windows: Indexes, first: int
) -> tuple[Floats, Floats]:
    """The excess by a trailing median from position `first` on, and how many values it is of."""
    roughs, counts, longest = np.zeros(len(squares)), np.zeros(len(squares)), windows.max()
    values, ranked, count = np.zeros(len(squares)), np.full(longest, math.inf), 0
    for row in range(max(first - longest, 0), len(squares)):
        values[row] = squares[row] / MEDIAN_SQUARED_NORMAL - samplings[row]
        while count > windows[row]:
            _replace(ranked, values[row - count], math.inf)
            count -= 1
        is_full = count == windows[row]
        _replace(ranked, values[row - count] if is_full else math.inf, values[row])
        count += not is_full
        roughs[row] = max((ranked[(count - 1) // 2] + ranked[count // 2]) / 2, 0.0)
        counts[row] = count
    return roughs[first:], counts[first:]


@compiled
def _replace(ranked: Floats, old: float, new: float) -> None:
    """Keep them in order. A spare place holds infinity."""
    at = to = 0
    for row in range(len(ranked)):
        at, to = at + (ranked[row] < old), to + (ranked[row] < new)
    at = min(at, len(ranked) - 1)
    if to > at:
        to -= 1
        moved = ranked[at:]
        for row in range(to - at):
            moved[row] = moved[row + 1]
    else:
        moved = ranked[to:]
        for row in range(at - to, 0, -1):
            moved[row] = moved[row - 1]
    ranked[to] = new


@cache
def _mean_of_clipped_square(limit: float) -> float:
    """E min(Z^2, limit) for a standard normal Z."""
    return float(chdtr(3, limit) + limit * (1 - chdtr(1, limit)))
