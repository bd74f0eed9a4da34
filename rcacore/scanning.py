"""`scan`: a series' alarms and trends as daily runs would have found them, ready for reading."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rcacore.cycle.epochs import Cycle, Restart, run_cycle
from rcacore.data.covariates import Covariate
from rcacore.data.dated import clean_series
from rcacore.data.transforms import Kind
from rcacore.models.counts.meter import Meter
from rcacore.options import Choice
from rcacore.reporting.faults import Fault
from rcacore.reporting.screening import screen_sample
from rcacore.trend.calls import WAYS, Bookmark, Course, Trend, follow_trend
from rcacore.trend.pace import describe_pace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHADES = {"rising": "#f8dccb", "falling": "#d5e4f7"}
_INK = "#24303c"


@dataclass(frozen=True, repr=False)
class ScanResult(Cycle):
    """A series' `alarms` and the `epochs` behind them, its `trends`, and the `trend` now.

    `faults` are those of its reporting, such as a change of schedule, which were allowed for.
    """

    values: pd.Series = field(compare=False)
    course: Course = field(compare=False)
    faults: tuple[Fault, ...] = ()

    @property
    def trends(self) -> tuple[Trend, ...]:
        """Each change of trend, oldest first."""
        return self.course.changes

    @property
    def trend(self) -> Trend | None:
        """The trend on the newest date. None if that cannot be judged."""
        return self.course.now

    def to_frame(self) -> pd.DataFrame:
        """A row for each date: its value, trend, growth with its interval, and any alarm."""
        course = self.course
        # On a date that was not judged, the last one's trend stands.
        at = course.dates.searchsorted(np.asarray(self.values.index, "datetime64[D]"), "right") - 1
        trends = pd.array([WAYS[course.codes[row]] if row >= 0 else None for row in at], "str")
        growth, margin = np.where(pd.isna(trends), np.nan, course.growth[at]), course.margin[at]
        alarms = {pd.Timestamp(each.alarm_date): each.direction for each in self.alarms}
        columns = {
            "value": self.values,
            "trend": trends,
            "growth": growth,
            "growth_low": growth - margin,
            "growth_high": growth + margin,
            "alarm": pd.array([alarms.get(day) for day in self.values.index], "str"),
        }
        return pd.DataFrame(columns).rename_axis("date")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the values, shaded by trend and with each alarm, on `ax` or a new figure."""
        # Imported here because it takes a second, and most callers never plot.
        from matplotlib import pyplot

        if ax is None:
            ax = pyplot.subplots(figsize=(9, 4), layout="constrained")[1]
        frame = self.to_frame()
        days, values = frame.index.to_numpy(), frame["value"].to_numpy()
        for way, colour in _SHADES.items():
            # From the value before it, so that a trend of one day shows.
            where = (frame["trend"] == way) | (frame["trend"].shift(-1) == way)
            upright = ax.get_xaxis_transform()
            ax.fill_between(days, 0, 1, where.tolist(), color=colour, transform=upright, label=way)
        ax.plot(days, values, color=_INK, linewidth=1)
        for direction, marker in (("up", "^"), ("down", "v")):
            if (at := (frame["alarm"] == direction).to_numpy()).any():
                label = f"{direction} alarm"
                ax.plot(days[at], values[at], marker, mfc="white", mec=_INK, ms=8, label=label)
        ax.set_title(self._headline())
        ax.legend(frameon=False)
        return ax

    def summary(self) -> str:
        """How things stand, then each alarm and change of trend, oldest first."""
        events = [(each.date, f"{each.trend}, {self._pace(each)}") for each in self.trends]
        events += [
            (each.alarm_date, f"{each.direction} alarm: {each.change} after {each.break_date}")
            for each in self.alarms
        ]
        lines = (f"{day}  {text.replace('sped_up', 'sped up')}" for day, text in sorted(events))
        return "\n".join([f"{self._headline()}.", f"{self._counts()}.", "", *lines]).rstrip()

    def __repr__(self) -> str:
        return f"<ScanResult of {self._counts()}. {self._headline()}>"

    def _counts(self) -> str:
        counts = {"value": len(self.values), "alarm": len(self.alarms), "trend": len(self.trends)}
        values, alarms, trends = (
            f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items()
        )
        return f"{values}, with {alarms} and {trends}"

    def _headline(self) -> str:
        if (now := self.trend) is None:
            return "No trend can be judged"
        return f"{now.trend.capitalize()} since {self.course.bookmark.since}: {self._pace(now)}"

    def _pace(self, trend: Trend) -> str:
        pace, interval = describe_pace(trend.pace, self.settings.kind, self.settings.frequency)
        return f"{pace} ({interval})"


def scan(
    values: pd.Series,
    kind: Kind,
    *,
    covariates: Sequence[Covariate] = (),
    **options: Choice,
) -> ScanResult:
    """Every alarm and change of trend that daily monitoring would have found in a series.

    Parameters
    ----------
    values : untransformed values indexed by date. Missing ones are skipped.
    kind : "counts", "rate" and "price" are modelled in logs, and "level" as it is.
    covariates : dated covariates of any frequency. They enter the alarms, and not the trend.
    options : the model's keys in docs/config.md, such as method, alpha and horizon.

    Examples
    --------
    >>> weeks = pd.date_range("2024-01-06", periods=20, freq="7D")
    >>> counts = pd.Series(200 * 1.2 ** np.arange(20), weeks).round()
    >>> scan(counts, "counts").trend.trend
    'rising'
    """
    values = clean_series(values, "The series")
    judged, sample = screen_sample(values, kind, covariates, **options)
    settings, known, meter = sample.settings, judged.completeness(), Meter()
    cycle = run_cycle(sample, Restart(), meter)
    course = follow_trend(judged.dates, judged.values, settings, Bookmark(), known, meter)
    return ScanResult(
        **vars(cycle),
        values=values.iloc[judged.start :],
        course=course,
        faults=tuple(judged.faults),
    )
