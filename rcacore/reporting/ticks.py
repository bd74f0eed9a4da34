"""Find values that are out by a factor that only a slip explains, from earlier values alone."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

import numpy as np

from rcacore.data.transforms import Kind, is_count_like
from rcacore.reporting.faults import Fault
from rcacore.support.arrays import Bools, Dates, Floats
from rcacore.support.compiled import compiled

# A value is held against this many before it, and is a tick at this factor beyond them all.
# A level may have lain near zero for a while.
_RECENT, _RECENT_LEVELS = 8, 30
_FACTORS: dict[Kind, float] = {"counts": 20, "rate": 20, "price": 8, "level": 20}
# A real outbreak can multiply a handful of cases by any factor, and a quiet day can have just one.
_LEAST_COUNT, _LEAST_TO_DIP = 5, 50
# A jump is a change of unit if it is a power of ten from 100 up, within this many usual moves.
_USUAL_MOVES, _CLOSEST, _FURTHEST = 5.0, 0.1, 0.7


def find_ticks(
    dates: Dates, values: Floats, kind: Kind, step_days: float
) -> tuple[Bools, Floats, list[Fault]]:
    """Which values are ticks, and the factors that bring values to the series' first unit.

    A jump that lasts is believed from its second value: as a new unit if it is a power of ten.
    """
    is_tick, scales = np.zeros(len(values), np.bool_), np.ones(len(values))
    if not _has_jump(values, float(_FACTORS[kind])):
        return is_tick, scales, []
    (rows,) = values.nonzero()
    sizes = np.abs(values[rows])
    # A count after a gap may be the total of that many steps.
    spans = np.diff(dates[rows].astype(np.float64), prepend=0) / step_days * is_count_like(kind)

    recent: deque[float] = deque(maxlen=_RECENT_LEVELS if kind == "level" else _RECENT)
    faults: list[Fault] = []
    scale, follows_tick = 1.0, False
    for row, given, span in zip(rows.tolist(), sizes.tolist(), spans.tolist(), strict=True):
        size = given * scale
        is_out = len(recent) >= _RECENT and _is_out(size, max(span, 1), recent, kind)
        power = _power_of_ten(size, recent) if is_out and kind in ("price", "rate") else 1
        # Going back to the first unit needs no second value.
        if power != 1 and (follows_tick or math.isclose(scale, power)):
            scales[row:] = scale = scale / power
            size, is_out = size / power, False
            if follows_tick:
                faults[-1] = replace(faults[-1], topic="unit")
        is_tick[row] = follows_tick = is_out and not follows_tick
        if follows_tick:
            faults.append(Fault.at("tick", dates, (row, row, row), values[row], recent[-1] / scale))
        else:
            recent.append(size)
    return is_tick, scales, [*_confirmed(faults, dates, values)] if is_count_like(kind) else faults


@compiled
def _has_jump(values: Floats, factor: float) -> bool:
    """Whether successive values, zeros aside, ever differ in size by more than this factor."""
    last = 0.0
    for value in values:
        size = abs(value)
        if size > 0 and last > 0 and (size > factor * last or factor * size < last):
            return True
        last = size if size > 0 else last
    return False


def _confirmed(faults: Sequence[Fault], dates: Dates, values: Floats) -> Iterator[Fault]:
    """Late reports are far too low too, so a dip is a tick only once the next value is back."""
    for fault in faults:
        after = int(dates.searchsorted(np.datetime64(fault.date), "right"))
        if fault.value > fault.usual or fault.topic == "unit":
            yield fault
        elif after < len(values) and values[after] > fault.usual / 2:
            yield replace(fault, date=dates[after].item())


def _is_out(size: float, span: float, recent: Sequence[float], kind: Kind) -> bool:
    if size > _FACTORS[kind] * span * max(recent):
        return kind != "counts" or max(recent) >= _LEAST_COUNT
    is_low = kind != "level" and _FACTORS[kind] * size < min(recent)
    return is_low and (kind != "counts" or min(recent) >= _LEAST_TO_DIP)


def _power_of_ten(size: float, recent: Sequence[float]) -> float:
    """The power of ten that a jump is, or 1 if it is none."""
    usual = median(abs(math.log(new / old)) for old, new in pairwise(recent))
    exponent = round(math.log10(size / recent[-1]))
    miss = abs(math.log(size / recent[-1]) - exponent * math.log(10))
    is_power = abs(exponent) >= 2 and miss < min(max(_USUAL_MOVES * usual, _CLOSEST), _FURTHEST)
    return 10.0**exponent if is_power else 1.0
