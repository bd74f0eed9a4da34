"""What a caller passes as y and x, checked: lists, arrays, and pandas objects with their dates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rcacore.errors import DataError
from rcacore.paper.regression import Regression
from rcacore.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class CheckedInput:
    """A caller's y and x, as checked arrays with their labels.

    `dates` is y's index, if it has one that is not just numbers. `names` are the covariates'.
    """

    window: Regression
    dates: pd.Index | None
    names: tuple[str, ...]


def check_input(y: ArrayLike, x: ArrayLike | None) -> CheckedInput:
    values, dates = as_floats(y, "y"), _dates(y)
    if values.ndim != 1:
        raise DataError(f"y must be one series, but has shape {values.shape}.")
    if dates is not None:
        _require_order(dates)
        x = _on_dates(x, dates)
    covariates = as_covariates(x, values.shape)
    require_finite(values, covariates, dates)
    return CheckedInput(Regression(values, covariates), dates, _names(x, covariates.shape[-1]))


def as_floats(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"{name} must hold numbers only: {error}.") from None


def as_covariates(x: ArrayLike | None, shape: tuple[int, ...]) -> Floats:
    """`x` with y's shape and one more axis, for the covariates. That axis is empty for None."""
    if x is None:
        return np.empty((*shape, 0))
    values = as_floats(x, "x")
    if values.shape == shape:
        return values[..., np.newaxis]
    if values.shape[:-1] != shape:
        raise DataError(
            f"x needs y's shape, {shape}, with a last axis if there are several covariates. "
            f"It has {values.shape}."
        )
    return values


def require_finite(y: Floats, x: Floats, dates: pd.Index | None = None) -> None:
    """Refuse a missing or infinite value, in one series or in one for each row."""
    is_known = np.isfinite(x)
    # The model never reads x's first row, which differencing leaves empty.
    is_known[..., :1, :] = True
    for name, is_finite in (("y", np.isfinite(y)), ("x", is_known)):
        if not is_finite.all():
            *row, position = np.argwhere(~is_finite)[0, : y.ndim].tolist()
            place = f"position {position}" if dates is None else date_text(dates[position])
            raise DataError(
                f"{name} is missing or infinite at {place}{f' of row {row[0]}' if row else ''}. "
                "Drop or correct that observation."
            )


def numbered_names(count: int) -> tuple[str, ...]:
    return tuple(f"x{column + 1}" for column in range(count))


def date_text(label: object) -> str:
    return str(label).removesuffix(" 00:00:00")


def _dates(values: ArrayLike | None) -> pd.Index | None:
    if not isinstance(values, pd.Series | pd.DataFrame):
        return None
    return None if pd.api.types.is_numeric_dtype(values.index) else values.index


def _require_order(dates: pd.Index) -> None:
    if dates.has_duplicates:
        repeated = date_text(dates[dates.duplicated()][0])
        raise DataError(f"y has several values for {repeated}. Keep one a date.")
    # Text sorts like its dates only if they are ISO.
    is_iso = dates.inferred_type == "string" and dates.str.match(r"\d{4}-\d\d-\d\d").all()
    is_dated = is_iso or dates.inferred_type in ("datetime64", "datetime", "date", "period")
    if is_dated and not dates.is_monotonic_increasing:
        raise DataError("y's dates must all be known and run oldest first. Use y.sort_index().")


def _on_dates(x: ArrayLike | None, dates: pd.Index) -> ArrayLike | None:
    """A dated x is matched to y by date, and any other by position."""
    if not isinstance(x, pd.Series | pd.DataFrame) or _dates(x) is None:
        return x
    if x.index.has_duplicates:
        raise DataError("x has several rows for one date. Keep one a date.")
    return x.reindex(dates)


def _names(x: ArrayLike | None, count: int) -> tuple[str, ...]:
    if isinstance(x, pd.DataFrame) and not isinstance(x.columns, pd.RangeIndex):
        return tuple(map(str, x.columns))
    if isinstance(x, pd.Series) and x.name is not None:
        return (str(x.name),)
    return numbered_names(count)
