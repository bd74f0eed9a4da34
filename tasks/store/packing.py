"""Dated numbers as bytes. These layouts are part of the database's format.

Days count from 1970-01-01, and every number is little-endian.
"""

import struct

import numpy as np
from numpy.typing import NDArray

from rcacore.cycle.epochs import Epoch
from rcacore.nowcast.revisions import EDITION, REPLACED, Revisions
from rcacore.support.arrays import Dates, Floats
from rcawatch.tasks.sources.observations import Observations

# The number of runs of dates, the number of provisional values, and the bytes in a value.
_HEAD = struct.Struct("<IIB")
_BY_WIDTH = {1: "u1", 2: "<u2", 4: "<u4", 8: "<f8"}
# The number of steps, and the number of their days that are written out.
_STEPS_HEAD = struct.Struct("<II")
_NOTHING = Observations()


def pack_observed(observed: Observations) -> bytes:
    """The head, the runs of dates, the places of the provisional values, and the values."""
    if not len(observed):
        return b""
    runs, values = date_runs(observed.dates), narrowed(observed.values)
    places = observed.is_provisional.nonzero()[0].astype("<i4")
    head = _HEAD.pack(len(runs), len(places), values.itemsize)
    return b"".join([head, runs.tobytes(), places.tobytes(), values.tobytes()])


def unpack_observed(content: bytes) -> Observations:
    if not content:
        return _NOTHING
    run_count, flagged, width = _HEAD.unpack_from(content)
    numbers = np.frombuffer(content, "<i4", 2 * run_count + flagged, _HEAD.size).astype(np.int64)
    days = numbers[: 2 * run_count : 2].repeat(numbers[1 : 2 * run_count : 2]).cumsum()
    values = np.frombuffer(content, _BY_WIDTH[width], offset=_HEAD.size + 4 * len(numbers))
    is_provisional = np.zeros(len(days), np.bool_)
    is_provisional[numbers[2 * run_count :]] = True
    return Observations(days.view("datetime64[D]"), values.astype(np.float64), is_provisional)


def date_runs(dates: Dates) -> NDArray[np.int32]:
    """The gaps between the dates, from day 0. Each row is a gap, and how often it repeats."""
    days = dates.view(np.int64)
    if len(days) < 2 or days[-1] - days[0] == len(days) - 1:
        runs = [(days[0], 1), (1, len(days) - 1)] if len(days) else []
        return np.array(runs[: len(days)], "<i4")
    gaps = days.copy()
    gaps[1:] -= days[:-1]
    ends = np.append((gaps[1:] != gaps[:-1]).nonzero()[0], len(gaps) - 1)
    table = np.empty((len(ends), 2), "<i4")
    table[:, 0], table[:, 1] = gaps[ends], ends + 1
    table[1:, 1] -= ends[:-1] + 1
    return table


def narrowed(values: Floats) -> NDArray[np.generic]:
    """The values in the narrowest type that holds them exactly."""
    # As integers, the bits of a negative number, of -0.0 and of NaN exceed those of any count.
    largest = values.view(np.uint64).max(initial=0).view(np.float64)
    if 0 < largest < 2**32 or not largest.view(np.uint64):
        whole = values.astype(_BY_WIDTH[1 if largest < 2**8 else 2 if largest < 2**16 else 4])
        if (whole == values).all():
            return whole
    return values.astype(_BY_WIDTH[8])


def unpack_revisions(editions: bytes, replaced: bytes) -> Revisions:
    return Revisions(np.frombuffer(editions, EDITION), np.frombuffer(replaced, REPLACED))


def pack_steps(epoch: Epoch) -> bytes:
    """The head, the days watched, and the detector's whole percent of its boundary on each.

    Of consecutive days only the first is written. The report's script reads this layout too.
    """
    days = epoch.watched_dates.view(np.int64)
    if count := len(days):
        days = days[:1] if days[-1] - days[0] == count - 1 else days
    # Rounded down, so that only an alarm shows 100%.
    percents = np.fmin(np.fmax(epoch.statistics / epoch.critical_value, 0), 2.555) * 100
    head = _STEPS_HEAD.pack(count, len(days))
    return head + days.astype("<i4").tobytes() + percents.astype(np.uint8).tobytes()
