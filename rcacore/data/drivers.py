"""Whether a covariate drives a price's or a level's growth as it is, or by its changes."""

import math
from collections.abc import Sequence

import numpy as np

from rcacore.data.covariates import apply_differences
from rcacore.support.arrays import Floats

# The log likelihood ratio, doubled, by which a covariate's level must beat its changes.
_CLEARLY_BETTER = 2.0


def keep_driving_levels(
    y: Floats, undifferenced: Floats, differenced: Sequence[bool], free: Sequence[bool]
) -> tuple[bool, ...]:
    """Leave each `free` covariate undifferenced, if growth plainly follows its level.

    A short window cannot tell a persistent driver from a random walk, and differenced, its slow
    swings would pass for changes of growth. The opposite error is harmless, as these models have a
    covariate's previous value too.
    """
    chosen = list(differenced)
    for column in np.flatnonzero(np.logical_and(free, differenced)).tolist():
        other = [each and number != column for number, each in enumerate(chosen)]
        left, left_by_other = (
            _unexplained(y, apply_differences(undifferenced, each)) for each in (chosen, other)
        )
        if left_by_other < left * math.exp(-_CLEARLY_BETTER / max(len(y), 1)):
            chosen = other
    return tuple(chosen)


def _unexplained(y: Floats, x: Floats) -> float:
    """What the regressors leave of the changes of growth, in which a break barely shows."""
    response, design = np.diff(y / (np.abs(y).max(initial=0) or 1), 2), np.diff(x[1:], axis=0)
    sizes = np.abs(design).max(axis=0, initial=0)
    design = design / np.where(sizes > 0, sizes, 1)
    return float(np.square(response - design @ np.linalg.lstsq(design, response)[0]).sum())
