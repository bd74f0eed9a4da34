"""The small lines in the table and on each card, as SVG paths 40 units high."""

from collections.abc import Sequence
from datetime import date
from itertools import dropwhile, pairwise
from math import isclose
from typing import NamedTuple

import numpy as np

from rcacore.support.arrays import Floats, Indexes
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.nowcasts import Estimate

RECENT_VALUES = 56
_HEIGHT = 40
_FEWEST_VALUES_BEFORE, _MOST_VALUES = 8, 400
_FEWEST_DAYS_BEFORE = np.timedelta64(28, "D")
# A correction by less than this share would not show.
_UNSEEN = 0.05
_STEPS = {rise: f" 1 {rise}" for rise in range(-_HEIGHT, _HEIGHT + 1)}


class Lines(NamedTuple):
    """A small chart: its paths before and since the `place` where a trend began, and expected."""

    width: int = 1
    place: int = 0
    before: str = ""
    since: str = ""
    expected: str = ""


def with_estimates(
    observed: Observations, estimates: Sequence[Estimate]
) -> tuple[Observations, int]:
    """The values with the newest as they are expected to become, and how many those are."""
    late = list(
        dropwhile(lambda e: isclose(e["expected"], e["reported"], rel_tol=_UNSEEN), estimates)
    )
    if not late:
        return observed, 0
    dates = np.array([each["date"] for each in late], "datetime64[D]")
    values = np.array([each["expected"] for each in late], np.float64)
    return observed.overlaid(Observations(dates, values, np.zeros(len(late), np.bool_))), len(late)


def recent_line(values: Floats, estimated: int) -> Lines:
    """The newest values, of which the last `estimated` are not observed."""
    return _lines(values[-RECENT_VALUES:], 0, estimated) if len(values) > 1 else Lines()


def trend_lines(observed: Observations, since: date | None, estimated: int) -> Lines:
    """The same for a card, from a little before its trend began."""
    observed = observed[-_MOST_VALUES:]
    if len(observed) < 2:
        return Lines()
    # From the value before its first, so that a trend of one day has a line.
    began = max(len(observed.between(date.min, since or date.max)) - 2, 0)
    # The past is kept short, or an earlier wave would dwarf the trend.
    lately = began - int(observed.dates.searchsorted(observed.dates[began] - _FEWEST_DAYS_BEFORE))
    place = min(began, max(_FEWEST_VALUES_BEFORE, lately, (len(observed) - began) // 2))
    return _lines(observed.values[began - place :], place, estimated)


def _lines(values: Floats, place: int, estimated: int) -> Lines:
    depths = _depths(values)
    known = max(len(depths) - 1 - estimated, 0)
    ends = 0, min(place, known), known, len(depths) - 1
    paths = (_path(a, depths[a : b + 1]) if b > a else "" for a, b in pairwise(ends))
    return Lines(len(depths) - 1, place, *paths)


def _depths(values: Floats) -> Indexes:
    # Halved, so that the range of huge values cannot overflow.
    depths = values.item(values.argmax()) / 2 - values / 2
    deepest = depths.item(depths.argmax())
    scaled = depths / deepest if deepest else np.full(len(depths), 0.5)
    return np.asarray(np.rint(_HEIGHT * scaled), np.intp)


def _path(start: int, depths: Indexes) -> str:
    steps = "".join(map(_STEPS.__getitem__, (depths[1:] - depths[:-1]).tolist()))
    return f"M{start} {depths[0]}l{steps}"
