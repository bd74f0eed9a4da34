"""Dated numbers as bytes. These layouts are part of the database's format.

Days count from 1970-01-01, and every number is little-endian.
"""

import struct
from collections.abc import Sequence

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
_DATES = np.dtype("datetime64[D]")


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
    places_at = _HEAD.size + 8 * run_count
    days = _days_of(np.frombuffer(content, "<i4", 2 * run_count, _HEAD.size))
    values = np.frombuffer(content, _BY_WIDTH[width], offset=places_at + 4 * flagged)
    is_provisional = np.zeros(len(days), np.bool_)
    if flagged:
        is_provisional[np.frombuffer(content, "<i4", flagged, places_at)] = True
    return Observations(days.view(_DATES), values.astype(np.float64), is_provisional)


def _days_of(runs: NDArray[np.int32]) -> NDArray[np.int64]:
    """The inverse of `date_runs`. Most series have a first date, and then one gap throughout."""
    if len(runs) == 4 and runs.item(1) == 1:
        first, _, gap, count = runs.tolist()
        return np.arange(first, first + gap * count + 1, gap, dtype=np.int64)
    return runs[::2].astype(np.int64).repeat(runs[1::2]).cumsum()


def date_runs(dates: Dates) -> NDArray[np.int32]:
    """The gaps between the dates, from day 0. Each row is a gap, and how often it repeats."""
    days = dates.view(np.int64)
    if len(days) < 2 or days.item(-1) - days.item(0) == len(days) - 1:
        runs = [(days.item(0), 1), (1, len(days) - 1)] if len(days) else []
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
    return pack_all_steps([epoch])[0]


def pack_all_steps(epochs: Sequence[Epoch]) -> list[bytes]:
    """For each: the head, the days watched, and the detector's whole percent of its boundary.

    Of consecutive days only the first is written. The report's script reads this layout too.
    """
    counts = [len(each.watched_dates) for each in epochs]
    # NumPy is slow to concatenate many short arrays of dates.
    days = np.frombuffer(b"".join([each.watched_dates.tobytes() for each in epochs]), np.int64)
    statistics = np.concatenate([np.empty(0), *(each.statistics for each in epochs)])
    shares = statistics / np.repeat([each.critical_value for each in epochs], counts)
    # Rounded down, so that only an alarm shows 100%.
    percents = (np.fmin(np.fmax(shares, 0), 2.555) * 100).astype(np.uint8).tobytes()
    day_bytes, packed, start = days.astype("<i4").tobytes(), [], 0
    for count in counts:
        stop = start + count
        written = 1 if count and days.item(stop - 1) - days.item(start) == count - 1 else count
        own_days = day_bytes[4 * start : 4 * (start + written)]
        packed.append(_STEPS_HEAD.pack(count, written) + own_days + percents[start:stop])
        start = stop
    return packed
