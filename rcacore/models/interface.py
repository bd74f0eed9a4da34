"""What the cycle asks of a model of a series. Positions count the sample's observations."""

from dataclasses import dataclass
from typing import Protocol

from rcacore.data.growth import Growth
from rcacore.paper.detectors import Direction
from rcacore.paper.fit import Fit
from rcacore.paper.segmentation import Break
from rcacore.support.arrays import Bools, Floats


@dataclass(frozen=True)
class Crossing:
    """Where the statistic first crossed, and the change behind it.

    Step 0 is the training's last observation.
    """

    alarm_step: int
    break_step: int
    is_segmented: bool
    direction: Direction
    beta_after: float
    before: Growth
    after: Growth


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a model finds in one epoch: its fit, its statistics and any crossing.

    `statistics` runs to the end of the horizon or of the data, also past an alarm. Only the RCA
    model's fit comes with standard errors.
    """

    fit: Fit
    critical: str
    critical_value: float
    statistics: Floats
    crossing: Crossing | None
    beta_se: float | None = None
    lambdas_se: tuple[float, ...] = ()


class Model(Protocol):
    """A way to watch a series for a change in growth, and to place its past breaks.

    `x` holds the whole sample's covariates, differenced as the epoch needs them.
    """

    @property
    def warm_up(self) -> int:
        """How many observations a series needs before any can be judged."""

    @property
    def look_back(self) -> int:
        """How far into the training the monitor looks for a break."""

    @property
    def too_small(self) -> Bools:
        """The observations that cannot raise an alarm."""

    def find_breaks(self, x: Floats, start: int, stop: int) -> tuple[Break, ...]:
        """The breaks in start:stop, with their indexes counted from `start`."""

    def watch(self, x: Floats, start: int, stop: int, horizon: int) -> Evidence:
        """Train on start:stop, and monitor the next `horizon` values."""
