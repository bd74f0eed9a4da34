"""How finely a series has been published. Each output depends on its own and earlier values only.

Before the first value above zero there is nothing to go by, and that value's results hold.
"""

import numpy as np

from rcacore.support.arrays import Floats
from rcacore.support.compiled import compiled

# A smaller share of a value is the error of arithmetic, and no change.
_SAME = 1e-9


def least_positive(values: Floats) -> Floats:
    """The smallest size above zero so far: in a trough, one case or a limit of detection."""
    return _running_least(np.abs(values))


@compiled
def rounding_steps(values: Floats) -> Floats:
    """The smallest change so far, from zero or from one value to the next."""
    steps, last = np.empty(len(values)), 0.0
    for row, value in enumerate(values):
        size, change, last = abs(value), abs(value - last), value
        is_finer = change > _SAME * size and (change < size or size == 0)
        steps[row] = change if is_finer else size
    return _running_least(steps)


@compiled
def _running_least(sizes: Floats) -> Floats:
    found, least = np.empty(len(sizes)), 1.0
    for size in sizes:
        if size > 0:
            least = size
            break
    for row, size in enumerate(sizes):
        found[row] = least = size if 0 < size < least else least
    return found
