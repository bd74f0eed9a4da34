"""Dated numbers as bytes. These layouts are part of the database's format."""

import numpy as np

from rcacore.cycle.epochs import Epoch
from rcacore.nowcast.revisions import EDITION, REPLACED, Revisions
from rcacore.support.arrays import Dates, Floats
from rcawatch.tasks.sources.observations import Observations

# Days count from 1970-01-01.
_VALUE = np.dtype([("day", "<i4"), ("value", "<f8"), ("is_provisional", "?")])
_STEP = np.dtype([("day", "<i4"), ("share", "<f4")])
_LARGEST_SHARE = float(np.finfo(np.float32).max)

VALUE_BYTES, STEP_BYTES = _VALUE.itemsize, _STEP.itemsize


def pack_observed(observed: Observations) -> bytes:
    packed = np.empty(len(observed), _VALUE)
    packed["day"], packed["value"] = observed.dates.view(np.int64), observed.values
    packed["is_provisional"] = observed.is_provisional
    return packed.tobytes()


def unpack_observed(content: bytes) -> Observations:
    packed = np.frombuffer(content, _VALUE)
    dates = packed["day"].astype(np.int64).view("datetime64[D]")
    return Observations(dates, packed["value"].copy(), packed["is_provisional"].copy())


def unpack_revisions(editions: bytes, replaced: bytes) -> Revisions:
    return Revisions(np.frombuffer(editions, EDITION), np.frombuffer(replaced, REPLACED))


def pack_steps(epoch: Epoch) -> bytes:
    packed = np.empty(len(epoch.watched_dates), _STEP)
    packed["day"] = epoch.watched_dates.view(np.int64)
    packed["share"] = np.minimum(epoch.statistics / epoch.critical_value, _LARGEST_SHARE)
    return packed.tobytes()


def unpack_steps(content: bytes) -> tuple[Dates, Floats]:
    """The dates watched and the shares of the boundary, of one epoch or of several end to end."""
    packed = np.frombuffer(content, _STEP)
    return packed["day"].astype(np.int64).view("datetime64[D]"), packed["share"].astype(np.float64)
