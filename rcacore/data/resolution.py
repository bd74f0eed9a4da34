"""How finely a series has been published. Each output depends on its own and earlier values only.

Before the first value above zero there is nothing to go by, and that value's results hold.
"""

import numpy as np

from rcacore.support.arrays import Floats

# A smaller share of a value is the error of arithmetic, and no change.
_SAME = 1e-9


def least_positive(values: Floats) -> Floats:
    """The smallest size above zero so far: in a trough, one case or a limit of detection."""
    return _running_least(np.abs(values))


def rounding_steps(values: Floats) -> Floats:
    """The smallest change so far, from zero or from one value to the next."""
    sizes, changes = np.abs(values), np.abs(np.diff(values, prepend=0))
    is_finer = (changes > _SAME * sizes) & ((changes < sizes) | (sizes == 0))
    return _running_least(np.where(is_finer, changes, sizes))


def _running_least(sizes: Floats) -> Floats:
    is_positive = sizes > 0
    if not is_positive.any():
        return np.ones(len(sizes))
    least: Floats = np.minimum.accumulate(np.where(is_positive, sizes, sizes[is_positive.argmax()]))
    return least
