"""Find a value that is repeated more often than chance allows, from earlier values alone."""

import math

import numpy as np

from rcacore.data.resolution import rounding_steps
from rcacore.data.transforms import Kind, is_count_like
from rcacore.reporting.faults import Fault
from rcacore.support.arrays import Bools, Dates, Floats, Indexes, median
from rcacore.support.compiled import compiled

# Repeats this unlikely are left out if they are counts or rates. At the second, they are stuck.
_DOUBTED, _STUCK = 1e-3, 1e-8
# Holidays are often filled with the last value.
_FEWEST_DOUBTED, _FEWEST_STUCK = 2, 5
_HISTORY, _RECENT_MOVES, _SHORTEST_HISTORY = 60, 10, 8
# A series that repeats itself this often, as a policy rate does, is never stuck.
_HABIT = 0.4
# Whatever its past, a rate may scatter by this little, and so repeat itself if coarsely rounded.
_LEAST_SCATTER = 0.03
# Two values that have a deviation of 1 lie within a small step of each other one time in this.
_STEPS_IN_A_DEVIATION = 2 * math.sqrt(math.pi)


def find_repeats(dates: Dates, values: Floats, kind: Kind) -> tuple[Bools, list[Fault]]:
    """Which values are to be left out as repeats. Zeros of counts and rates are another matter."""
    is_dropped = np.zeros(len(values), np.bool_)
    runs = _long_runs(values, not is_count_like(kind)).tolist()
    steps, faults = rounding_steps(values) if runs else values, []
    for start, stop in runs:
        value, chance = float(values[start]), 0.0
        if is_count_like(kind):
            noise = math.sqrt(value) if kind == "counts" else _LEAST_SCATTER * value
            chance = steps[start] / (_STEPS_IN_A_DEVIATION * noise)
        if chance < _DOUBTED ** (1 / (stop - start)):
            past = slice(max(start - _HISTORY, 0), start)
            chance = max(chance, _chance_by_habit(values[past][~is_dropped[past]], steps[start]))
        if chance >= _HABIT:
            continue
        doubted, stuck = (
            start - 1 + max(fewest, math.ceil(math.log(bound, chance)))
            for fewest, bound in ((_FEWEST_DOUBTED, _DOUBTED), (_FEWEST_STUCK, _STUCK))
        )
        is_dropped[doubted if is_count_like(kind) else stuck : stop] = True
        if stuck < stop:
            faults.append(Fault.at("stuck", dates, (stuck, start - 1, stop - 1), value, value))
    return is_dropped, faults


@compiled
def _long_runs(values: Floats, with_zeros: bool) -> Indexes:
    """The start and stop of each run of repeats that is long enough to be doubted."""
    runs, count, start = np.empty((len(values) // _FEWEST_DOUBTED, 2), np.intp), 0, 1
    for row in range(1, len(values) + 1):
        if row == len(values) or values[row] != values[row - 1]:
            if row - start >= _FEWEST_DOUBTED and (with_zeros or values[start] > 0):
                runs[count, 0], runs[count, 1] = start, row
                count += 1
            start = row + 1
    return runs[:count]


def _chance_by_habit(past: Floats, step: float) -> float:
    """The chance of a repeat, by how often there has been one and by the size of the moves."""
    moves = np.abs(np.diff(past))
    if len(moves) < _SHORTEST_HISTORY or not moves.any():
        return 1.0
    usual = median(moves[moves > 0][-_RECENT_MOVES:])
    return max(float((moves == 0).mean()), step / (_STEPS_IN_A_DEVIATION * usual))
