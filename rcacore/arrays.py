"""Checked float arrays from what a caller passes, and windows over them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from rcacore.errors import DataError

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]
Bools = NDArray[np.bool_]

# The median of squared normal errors, as a share of their variance.
MEDIAN_SQUARED_NORMAL = 0.4549364


def as_series(y: ArrayLike) -> Floats:
    """`y` as a finite one-dimensional array."""
    values = _as_floats(y, "y")
    if values.ndim != 1:
        raise DataError(f"y must be one series, but has shape {values.shape}.")
    _require_finite(values, "y", first=0)
    return values


def as_covariates(x: ArrayLike | None, length: int) -> Floats:
    """`x` with a row per observation and a column per covariate; no columns for None."""
    if x is None:
        return np.empty((length, 0))
    values = _as_floats(x, "x")
    if values.ndim == 1:
        values = values[:, np.newaxis]
    if values.ndim != 2 or len(values) != length:
        raise DataError(f"x needs a row for each of y's {length} values, not shape {values.shape}.")
    # The model never reads the first row, which differencing leaves empty.
    _require_finite(values, "x", first=1)
    return values


def trailing_windows(values: Floats, width: int) -> Floats:
    """Row i holds the `width` values that end at i, with NaN before the first."""
    return sliding_window_view(np.append(np.full(width, np.nan), values), width)[1:]


def row_medians(rows: Floats) -> Floats:
    """As np.nanmedian, but faster, and with no warning for a row that is all NaN."""
    known = np.isfinite(rows).sum(axis=1, keepdims=True)
    middle = np.hstack([(known - 1) // 2, known // 2])
    medians: Floats = np.take_along_axis(np.sort(rows, axis=1), middle, axis=1).mean(axis=1)
    return medians


def _as_floats(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must hold numbers only: {error}.") from None


def _require_finite(values: Floats, name: str, first: int) -> None:
    positions = np.nonzero(~np.isfinite(values[first:]))[0]
    if len(positions):
        raise DataError(
            f"{name} is missing or infinite at position {positions[0] + first}. "
            "Drop or correct that observation."
        )
