"""The small lines in the table and on each card, as SVG paths 40 units high."""

from datetime import date

import numpy as np

from rcacore.support.arrays import Floats, Indexes
from rcawatch.tasks.sources.observations import Observations

_HEIGHT = 40
_RECENT_VALUES, _FEWEST_VALUES_BEFORE, _MOST_VALUES = 56, 8, 400
_FEWEST_DAYS_BEFORE = np.timedelta64(28, "D")
_STEPS = {rise: f" 1 {rise}" for rise in range(-_HEIGHT, _HEIGHT + 1)}


def recent_line(values: Floats) -> tuple[int, str]:
    """The width and path of a small chart of the newest values."""
    recent = values[-_RECENT_VALUES:]
    return (len(recent) - 1, _path(0, _depths(recent))) if len(recent) > 1 else (1, "")


def trend_lines(observed: Observations, since: date | None) -> tuple[int, int, str, str]:
    """A card's chart: its width, where the trend began, and the paths before that and since."""
    observed = observed[-_MOST_VALUES:]
    if len(observed) < 2:
        return 1, 0, "", ""
    # From the value before its first, so that a trend of one day has a line.
    began = max(len(observed.between(date.min, since or date.max)) - 2, 0)
    # The past is kept short, or an earlier wave would dwarf the trend.
    lately = began - int(observed.dates.searchsorted(observed.dates[began] - _FEWEST_DAYS_BEFORE))
    place = min(began, max(_FEWEST_VALUES_BEFORE, lately, (len(observed) - began) // 2))
    depths = _depths(observed.values[began - place :])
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
