"""The small lines in the table and beside each new alarm, as SVG paths 40 units high."""

from datetime import date

import numpy as np

from rcacore.arrays import Floats, Indexes
from rcawatch.tasks.sources.observed import Observed

_HEIGHT = 40
_RECENT_VALUES, _FEWEST_VALUES_BEFORE = 56, 12
_STEPS = {rise: f" 1 {rise}" for rise in range(-_HEIGHT, _HEIGHT + 1)}


def recent_line(values: Floats) -> tuple[int, str]:
    """Its width and its path."""
    recent = values[-_RECENT_VALUES:]
    return (len(recent) - 1, _path(0, _depths(recent))) if len(recent) > 1 else (1, "")


def break_lines(observed: Observed, break_date: date) -> tuple[int, int, str, str]:
    """Their width, the break's place, and the paths before it and since."""
    at_break = max(len(observed.between(date.min, break_date)) - 1, 0)
    # The past is kept short, or an earlier wave would dwarf the change.
    place = min(at_break, max(_FEWEST_VALUES_BEFORE, 2 * (len(observed) - at_break)))
    values = observed.values[at_break - place :]
    if len(values) < 2:
        return 1, 0, "", ""
    depths = _depths(values)
    return len(depths) - 1, place, _path(0, depths[: place + 1]), _path(place, depths[place:])


def _depths(values: Floats) -> Indexes:
    # Halved, so that the range of huge values cannot overflow.
    depths = values.max() / 2 - values / 2
    deepest = depths.max()
    scaled = depths / deepest if deepest else np.full(len(depths), 0.5)
    return np.asarray(np.rint(_HEIGHT * scaled), np.intp)


def _path(start: int, depths: Indexes) -> str:
    steps = "".join(map(_STEPS.__getitem__, (depths[1:] - depths[:-1]).tolist()))
    return f"M{start} {depths[0]}l{steps or '0 0'}"
