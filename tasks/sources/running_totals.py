"""From running totals to what each date added."""

import logging
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rcacore.data.frequency import CADENCES, infer_frequency
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.sources.quoting import excerpt
from rcawatch.tasks.support.text import count_of

logger = logging.getLogger(__name__)

# What falls this often is no running total, and is left for its negative counts to be refused.
_FEWEST_FALLS, _SHARE_OF_FALLS = 10, 0.35
# A step is far out of line at this many times the largest of so many rises before it.
_OUT_OF_LINE, _STEPS_COMPARED = 3, 14


def increments(totals: Observations) -> Observations:
    """The rise since the date before. Over a gap it belongs to no one date, and is missing.

    The first date is left out, and not blank, which would withdraw what an earlier window gave.
    """
    longest = np.timedelta64(CADENCES[infer_frequency(totals.dates)].longest_step_days, "D")
    rises = np.diff(totals.values, prepend=np.nan)
    rises[1:][np.diff(totals.dates) > longest] = np.nan
    return replace(totals, values=rises)[1:]


def without_corrections(steps: Observations) -> Observations:
    """A step down corrects earlier dates, and is missing. So is a leap that only undoes one."""
    values = steps.values
    falls = np.flatnonzero(values < 0)
    if not len(falls) or len(falls) > max(_FEWEST_FALLS, _SHARE_OF_FALLS * len(values)):
        return steps
    kept = np.where(values < 0, np.nan, values)
    for at in falls:
        before = kept[max(at - _STEPS_COMPARED, 0) : at]
        usual = _OUT_OF_LINE * float(np.nanmax(before, initial=1))
        after = kept[at : at + _STEPS_COMPARED]
        leaps = np.flatnonzero(after > max(usual, -values[at] / 2))
        if -values[at] > usual and len(leaps):
            after[leaps[0]] = np.nan
    return replace(steps, values=kept)


def warn_of_corrections(steps: Mapping[str | None, Observations]) -> None:
    """One warning for all of a source's series."""
    falls = {
        name: own.dates[is_lost]
        for name, own in steps.items()
        if (is_lost := (own.values < 0) & np.isnan(without_corrections(own).values)).any()
    }
    if falls:
        name, dates = next(iter(falls.items()))
        logger.warning(
            "The running totals step down %s%s, from %s%s. Each is taken as missing.",
            count_of(sum(map(len, falls.values())), "time"),
            f" in {count_of(len(falls), 'series')}" if len(steps) > 1 else "",
            dates[0],
            "" if name is None else f" in {excerpt(name)!r}",
        )
