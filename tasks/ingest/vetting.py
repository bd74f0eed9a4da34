"""Refuse an edition whose values cannot be what its series' kind says, before it is stored."""

from collections.abc import Sequence

import numpy as np

from rcacore import DataError
from rcacore.data.transforms import Kind, find_impossible
from rcacore.support.arrays import Floats
from rcawatch.tasks.config.exclusions import DateRange, without
from rcawatch.tasks.sources.observations import Observations

_FEWEST_VALUES, _FEWEST_RISES = 30, 15
# A running total falls only by the odd correction: seldom, and by little.
_SHARE_OF_FALLS, _SIZE_OF_FALLS = 0.05, 0.02
# Counts that grow this much at nearly every step need not be a total to be always rising.
_STEADY_GROWTH = 0.01


class RunningTotalsError(DataError):
    """Counts that hardly ever fall. A wave in a short window can look the same."""


def vet(
    observed: Observations, kind: Kind, excluded: Sequence[DateRange], cumulative: bool | None
) -> None:
    settled = without(observed.settled, excluded)
    values = settled.values
    if impossible := find_impossible(values, kind):
        at, rule = impossible
        raise DataError(
            f"{_place(settled, at)} is {values[at]:g}"
            f"{' after differencing' if cumulative else ''}, but {rule}. Correct it, or leave it "
            f'out with exclude = [{settled.dates[at]}] (--exclude), or use the kind "level".'
        )
    if kind == "counts" and cumulative is None and _looks_cumulative(values):
        raise RunningTotalsError(
            f"The counts look like running totals: they hardly ever fall. "
            f"{_place(settled, -1)} has reached {values[-1]:,.0f}. Pick the "
            "column of new counts, or give cumulative = true (--cumulative) to difference these. "
            "If they are new counts, give cumulative = false (--no-cumulative)."
        )


def _place(observed: Observations, at: int) -> str:
    row = "" if observed.rows is None else f" in row {observed.rows[at]}"
    return f"The value{row} for {observed.dates[at]}"


def _looks_cumulative(values: Floats) -> bool:
    later, earlier = values[1:], values[:-1]
    # Most series fall far too often, which is quick to see.
    if np.count_nonzero(later < earlier) > _SHARE_OF_FALLS * np.count_nonzero(later > earlier):
        return False
    steps = later - earlier
    rises, falls = steps[steps > 0], -steps[steps < 0]
    if len(values) < _FEWEST_VALUES or len(rises) < _FEWEST_RISES:
        return False
    if falls.sum() > _SIZE_OF_FALLS * rises.sum():
        return False
    if (values % 1).any():
        return False
    slow, fast = np.quantile(np.diff(np.log1p(values)), [0.25, 0.75])
    return bool(slow < max(_STEADY_GROWTH, fast / 2))
