"""A window of a series, as the rows of the regression that estimates its beta."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from rcacore.data.transforms import first_difference
from rcacore.errors import DataError
from rcacore.support.arrays import Floats

# A covariate this small beside the series is lost in its rounding.
_LOST = 1e-15
# The least share of a covariate that the other columns must leave unexplained.
_LEAST_INDEPENDENT = 1e-7


@dataclass(frozen=True, eq=False)
class Regression:
    """A window of a series, with its covariates.

    `x` has a row for each value of `y`. The first observation serves only as a lag. If `is_lagged`,
    the first column of `x` is the previous change of `y`. Series of one length may be stacked on a
    first axis.
    """

    y: Floats
    x: Floats
    is_lagged: bool = False

    def lagged(self) -> Self:
        changes = first_difference(self.y)
        previous = np.append(changes[:1], changes[:-1])
        return type(self)(self.y, np.column_stack([previous, self.x]), is_lagged=True)

    def __len__(self) -> int:
        return int(self.y.shape[-1])

    def __getitem__(self, window: slice) -> Self:
        return type(self)(self.y[..., window], self.x[..., window, :], self.is_lagged)

    def rows(self) -> tuple[Floats, Floats]:
        return weighted_rows(self.y[..., :-1], self.y[..., 1:], self.x[..., 1:, :])


def weighted_rows(previous: Floats, current: Floats, x: Floats) -> tuple[Floats, Floats]:
    """The response and the design, whose first column is beta's."""
    # The weight is 1 / (1 + y^2). hypot stays finite where y^2 would overflow.
    divisor = np.hypot(1.0, previous)
    design = np.concatenate([previous[..., np.newaxis], x], axis=-1)
    return current / divisor, design / divisor[..., np.newaxis]


def column_sizes(design: Floats) -> Floats:
    """What to divide each column by, so that a covariate's units cannot upset the solver.

    It is infinite for a column that is zero, or lost in rounding beside an explosive series,
    which therefore gets a coefficient of zero.
    """
    sizes = np.abs(design).max(axis=-2, keepdims=True)
    return np.where(sizes > _LOST * sizes[..., :1], sizes, np.inf)


def least_squares(response: Floats, design: Floats) -> Floats:
    """Each path's coefficients, as a row that broadcasts over its design."""
    inverse = np.linalg.pinv(design.mT @ design, hermitian=True)
    coefficients: Floats = (inverse @ (design.mT @ response[..., np.newaxis])).mT
    return coefficients


def check_rank(window: Regression, names: Sequence[str]) -> None:
    """Refuse a covariate whose effect cannot be told apart from the others' or from beta."""
    if not names:
        return
    columns = np.concatenate([window.y[..., :-1, np.newaxis], window.x[..., 1:, :]], axis=-1)
    sizes = np.abs(columns).max(axis=-2, keepdims=True)
    triangle = np.linalg.qr(columns / np.where(sizes > 0, sizes, 1), mode="r")
    unexplained = np.abs(np.diagonal(triangle, axis1=-2, axis2=-1))[..., 1:]
    for *row, column in np.argwhere(unexplained < _LEAST_INDEPENDENT)[:1].tolist():
        others = ", ".join(["the series' previous value", *map(repr, names[:column])])
        fault = f"is collinear with {others}" if sizes[*row, 0, column + 1] else "is always zero"
        raise DataError(
            f"The covariate {names[column]!r}{f' of row {row[0]}' if row else ''} {fault} in the "
            "window, so its effect cannot be estimated. Drop it, or choose another window."
        )
