"""The CUSUM and Page-CUSUM detectors (Horváth and Trapani, section 2). Paths may be stacked."""

from typing import Literal

import numpy as np

from rcacore.options import Detector
from rcacore.support.arrays import Floats

Direction = Literal["up", "down"]


def detector_path(detector: Detector, cusum: Floats) -> Floats:
    if detector == "cusum":
        return np.abs(cusum)
    lowest = np.minimum.accumulate(np.minimum(cusum, 0), axis=-1)
    highest = np.maximum.accumulate(np.maximum(cusum, 0), axis=-1)
    return np.maximum(cusum - lowest, highest - cusum)


def direction_of(cusum: float) -> Direction:
    """The direction of an alarm, from the CUSUM at it.

    This serves Page's too: a fall that stayed above zero would follow a rise that crossed first.
    """
    return "up" if cusum > 0 else "down"


def first_crossing(path: Floats, boundary: Floats | float) -> int | None:
    """The step, counted from 1, at which a path first reaches the boundary."""
    crossings = (path >= boundary).nonzero()[0]
    return int(crossings[0]) + 1 if len(crossings) else None


def estimate_break_step(cusum: Floats) -> int:
    """The last step of the old regime, for a CUSUM that ends at an alarm; 0 is the training's end.

    This is the likeliest start of a shift in the scores' mean, in the alarm's direction.
    """
    since = cusum[-1] - np.concatenate([[0.0], cusum[:-1]])
    lengths = np.arange(len(cusum), 0, -1)
    return int(np.argmax(np.sign(cusum[-1]) * since / np.sqrt(lengths)))
