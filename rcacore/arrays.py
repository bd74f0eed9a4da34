"""Array types, and the operations that NumPy lacks."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]
Bools = NDArray[np.bool_]

# The median of squared normal errors, as a share of their variance.
MEDIAN_SQUARED_NORMAL = 0.4549364


def trailing_windows(values: Floats, width: int) -> Floats:
    """Row i holds the `width` values that end at i, with NaN before the first."""
    return sliding_window_view(np.append(np.full(width, np.nan), values), width)[1:]


def row_medians(rows: Floats) -> Floats:
    """As np.nanmedian, but faster, and with no warning for a row that is all NaN."""
    known = np.isfinite(rows).sum(axis=1, keepdims=True)
    middle = np.hstack([(known - 1) // 2, known // 2])
    medians: Floats = np.take_along_axis(np.sort(rows, axis=1), middle, axis=1).mean(axis=1)
    return medians


def root_sum_of_squares(values: Floats) -> Floats:
    """Along the last axis, and finite even where the squares would overflow."""
    largest = np.maximum(np.abs(values).max(axis=-1), np.finfo(np.float64).tiny)
    roots: Floats = largest * np.sqrt(np.square(values / largest[..., np.newaxis]).sum(axis=-1))
    return roots
