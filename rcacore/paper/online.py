"""Monitor one observation at a time, in constant time and memory."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from rcacore.errors import DataError
from rcacore.paper.detectors import Direction, detector_path, direction_of
from rcacore.paper.fit import scores
from rcacore.paper.inputs import as_floats, check_input
from rcacore.paper.procedure import ProcedureOptions, choose_procedure
from rcacore.paper.regression import Regression, check_rank
from rcacore.paper.training import check_training, train


@dataclass(frozen=True)
class Reading:
    """One step of the paths. It is true only at the alarm, which is the first crossing."""

    step: int
    detector: float
    boundary: float
    is_alarm: bool

    def __bool__(self) -> bool:
        return self.is_alarm


class OnlineMonitor:
    """Monitor values that arrive one by one. It can be pickled between them.

    Parameters
    ----------
    y, x : the training values and their covariates.
    options : horizon, detector, boundary, psi, alpha and the rest, as for `monitor`.

    Attributes
    ----------
    training : beta, scale, critical_value and the other estimates.
    step : how many values it has judged.
    alarm_step, direction : those of the alarm, or None until there is one.

    Examples
    --------
    >>> from rcacore import simulate
    >>> y = simulate([200, 100], "II", seed=1).y
    >>> online = OnlineMonitor(y[:200])
    >>> any(online.update(value) for value in y[200:]), online.alarm_step
    (True, 6)
    """

    def __init__(
        self, y: ArrayLike, *, x: ArrayLike | None = None, **options: Unpack[ProcedureOptions]
    ) -> None:
        given = check_input(y, x)
        window, self._names = given.window, given.names
        check_training(len(window), len(self._names))
        procedure = choose_procedure(len(window), has_covariates=bool(self._names), **options)
        check_rank(window, self._names)
        self.training = train(window, procedure)
        self.step = 0
        self.alarm_step: int | None = None
        self.direction: Direction | None = None
        self._previous = float(window.y[-1])
        self._cusum = self._lowest = self._highest = 0.0

    @property
    def is_finished(self) -> bool:
        """Whether the horizon is used up."""
        return self.step == self.training.horizon

    def update(self, y: float, x: ArrayLike | None = None) -> Reading:
        """Judge the next value, with its covariates in their training order.

        A value that is refused changes nothing. The paths go on after an alarm.
        """
        if self.is_finished:
            raise DataError(
                f"The horizon of {self.step} steps has ended, so this value cannot be judged. "
                "Train a new monitor."
            )
        pair = self._after_previous(y, x)
        self.step += 1
        self._previous = float(pair.y[1])
        self._cusum += scores(pair, self.training.fit).item()
        self._lowest, self._highest = (
            min(self._lowest, self._cusum),
            max(self._highest, self._cusum),
        )

        # Of the sums before this one, only the extremes count.
        sums = np.array([self._lowest, self._highest, self._cusum])
        detector = float(detector_path(self.training.procedure.detector, sums)[-1])
        boundary = float(self.training.boundary_at(self.step))
        is_alarm = self.alarm_step is None and detector >= boundary
        if is_alarm:
            self.alarm_step, self.direction = self.step, direction_of(self._cusum)
        return Reading(self.step, detector, boundary, is_alarm)

    def _after_previous(self, y: float, x: ArrayLike | None) -> Regression:
        value, row = as_floats(y, "y"), as_floats(() if x is None else x, "x").ravel()
        if value.size != 1 or len(row) != len(self._names):
            raise DataError(
                f"A step takes 1 value of y and {len(self._names)} of x, as in training, but got "
                f"{value.size} and {len(row)}."
            )
        if not (np.isfinite(value).all() and np.isfinite(row).all()):
            raise DataError(f"Step {self.step + 1} is missing or infinite. Skip or correct it.")
        return Regression(np.array([self._previous, value.item()]), np.array([row, row]))
