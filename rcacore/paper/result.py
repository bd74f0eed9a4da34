"""What `monitor` returns, and its forms for reading: a summary, a table and a plot."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rcacore.paper.detectors import Direction
from rcacore.paper.inputs import date_text
from rcacore.paper.training import Training
from rcacore.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DETECTOR_NAMES = {"cusum": "CUSUM", "page": "Page-CUSUM"}
_BOUNDARY_NAMES = {"closed": "closed-ended", "open": "open-ended", "short": "short horizon"}


@dataclass(frozen=True, eq=False, repr=False)
class MonitorResult(Training):
    """One window's estimates and paths. Entry k - 1 of a path is step k, or observation m + k.

    The paths run to the end of the horizon or of the data, also past an alarm. `direction` says
    whether beta rose or fell. `dates` is the index of `y`, if it had one.
    """

    cusum_path: Floats
    detector_path: Floats
    boundary_path: Floats
    alarm_step: int | None
    direction: Direction | None
    dates: pd.Index | None = None
    covariate_names: tuple[str, ...] = ()

    @property
    def alarm_date(self) -> Any:
        """The alarm's label in the index of `y`. None if there is no alarm, or no dates."""
        if self.alarm_step is None or self.dates is None:
            return None
        return self.dates[self.m + self.alarm_step - 1]

    @property
    def statistic_path(self) -> Floats:
        """The detector, in the units of the critical value."""
        return self.detector_path / self.boundary_path * self.critical_value

    def to_frame(self) -> pd.DataFrame:
        """A row for each step, indexed by date if `y` was. `alarm` marks the first crossing."""
        steps = np.arange(1, len(self.cusum_path) + 1)
        frame = pd.DataFrame(
            {
                "step": steps,
                "cusum": self.cusum_path,
                "detector": self.detector_path,
                "boundary": self.boundary_path,
                "statistic": self.statistic_path,
                "alarm": steps == self.alarm_step,
            }
        )
        if self.dates is None:
            return frame.set_index("step")
        return frame.set_axis(self.dates[self.m : self.m + len(steps)])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the detector against its boundary, on `ax` or a new matplotlib figure."""
        # Imported here because it takes a second, and most callers never plot.
        from matplotlib import pyplot

        if ax is None:
            ax = pyplot.subplots(figsize=(8, 4), layout="constrained")[1]
        frame = self.to_frame()
        # The dot at the end keeps a path of one step visible.
        frame["detector"].plot(ax=ax, color="#24303c", marker=".", markevery=[-1])
        frame["boundary"].plot(ax=ax, color="#66717c", linestyle="--")
        if self.alarm_step is not None:
            marker, label = "^" if self.direction == "up" else "v", f"{self.direction} alarm"
            alarm = frame["detector"].where(frame["alarm"])
            alarm.plot(ax=ax, style=marker, color="#c2410c", ms=9, label=label, clip_on=False)
        ax.set(title=self._title(), ylabel="Sum of scores", ylim=(0, None))
        ax.legend(frameon=False)
        return ax

    def summary(self) -> str:
        names = ("beta", *self.covariate_names)
        width = max(map(len, (*names, "scale")))
        estimates = zip(
            names, (self.beta, *self.lambdas), (self.beta_se, *self.lambdas_se), strict=False
        )
        span = ""
        if self.dates is not None:
            span = f", {date_text(self.dates[0])} to {date_text(self.dates[self.m - 1])}"
        return "\n".join(
            [
                self._title(),
                self._outcome(),
                f"Critical value {self.critical_value:.4f} ({self.critical}), for false alarms "
                f"at a nominal {100 * self.procedure.alpha:g}%.",
                f"Trained on {self.m} observations{span}.",
                "",
                f"{'':<{width}}  {'estimate':>13}  {'std. error':>10}",
                *(f"{name:<{width}}  {value:>13.7g}  {se:>10.3g}" for name, value, se in estimates),
                f"{'scale':<{width}}  {self.scale:>13.7g}",
            ]
        )

    def __repr__(self) -> str:
        return self.summary()

    def _title(self) -> str:
        procedure = self.procedure
        return (
            f"{_DETECTOR_NAMES[procedure.detector]} of an RCA model, "
            f"{_BOUNDARY_NAMES[procedure.boundary]}, psi = {procedure.psi}"
        )

    def _outcome(self) -> str:
        of_horizon = f" of {self.horizon}" if self.horizon else ""
        if self.alarm_step is None:
            steps = len(self.cusum_path)
            return (
                f"No alarm{'' if steps == self.horizon else ' so far,'} by step {steps}"
                f"{of_horizon}. The statistic reached {self.statistic_path.max(initial=0):.4f}."
            )
        when = "" if self.dates is None else f" on {date_text(self.alarm_date)},"
        return (
            f"Alarm{when} at step {self.alarm_step}{of_horizon}: beta "
            f"{'rose' if self.direction == 'up' else 'fell'}. The statistic was "
            f"{self.statistic_path[self.alarm_step - 1]:.4f}."
        )
