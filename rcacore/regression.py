"""A window of a series, as the rows of the regression that estimates its beta."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rcacore.arrays import Floats
from rcacore.transforms import first_difference


@dataclass(frozen=True, eq=False)
class Regression:
    """`x` has a row for each value of `y`. The first observation serves only as a lag.

    If `is_lagged`, the first column of `x` is the previous change of `y`.
    """

    y: Floats
    x: Floats
    is_lagged: bool = False

    def lagged(self) -> Self:
        changes = first_difference(self.y)
        previous = np.append(changes[:1], changes[:-1])
        return type(self)(self.y, np.column_stack([previous, self.x]), is_lagged=True)

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, window: slice) -> Self:
        return type(self)(self.y[window], self.x[window], self.is_lagged)

    def rows(self) -> tuple[Floats, Floats]:
        return weighted_rows(self.y[:-1], self.y[1:], self.x[1:])


def weighted_rows(previous: Floats, current: Floats, x: Floats) -> tuple[Floats, Floats]:
    """The response and the design, whose first column is beta's. Paths may be stacked."""
    # The weight is 1 / (1 + y^2). hypot stays finite where y^2 would overflow.
    divisor = np.hypot(1.0, previous)
    design = np.concatenate([previous[..., np.newaxis], x], axis=-1)
    return current / divisor, design / divisor[..., np.newaxis]
