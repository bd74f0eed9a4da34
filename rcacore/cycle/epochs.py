"""The cycle of epochs: train, monitor to the horizon or an alarm, and restart.

An epoch depends only on its `Restart` and on the data up to its own end. So resuming from the
last restart each day gives the same epochs as one pass over the whole history.
"""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal, cast

from rcacore.cycle.alarm import Alarm, describe_alarm
from rcacore.data.covariates import apply_differences
from rcacore.errors import FlatWindowError
from rcacore.models.building import build_model
from rcacore.models.counts.meter import Meter
from rcacore.models.interface import Model
from rcacore.models.sample import Sample
from rcacore.options import Settings
from rcacore.paper.fit import Fit
from rcacore.support.arrays import Dates, Floats

Outcome = Literal["open", "alarm", "quiet"]


@dataclass(frozen=True)
class Restart:
    """Where the next epoch may begin."""

    train_from: date = date.min
    monitor_after: date = date.min


@dataclass(frozen=True, eq=False)
class Epoch:
    """One training window, and the statistic on each date watched up to the epoch's end.

    `horizon` is None if only an alarm ends it.
    """

    train_start: date
    train_end: date
    m: int
    horizon: int | None
    fit: Fit
    differenced: tuple[bool, ...]
    critical_value: float
    watched_dates: Dates = field(repr=False)
    statistics: Floats = field(repr=False)
    alarm: Alarm | None

    @property
    def watched_through(self) -> date | None:
        return cast(date, self.watched_dates.item(-1)) if len(self.watched_dates) else None

    @property
    def outcome(self) -> Outcome:
        if self.alarm is not None:
            return "alarm"
        return "quiet" if len(self.watched_dates) == self.horizon else "open"


@dataclass(frozen=True)
class Cycle:
    """The epochs found, of which only the last can be open, and where to resume.

    `training_count` is how many observations have built up since the restart, of
    `training_needed`. `is_too_small` says that the newest counts were too few to judge.
    """

    settings: Settings
    epochs: tuple[Epoch, ...]
    restart: Restart
    training_count: int
    training_needed: int
    is_too_small: bool

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        return tuple(epoch.alarm for epoch in self.epochs if epoch.alarm is not None)

    @property
    def open_epoch(self) -> Epoch | None:
        return self.epochs[-1] if self.epochs and self.epochs[-1].outcome == "open" else None


def run_cycle(sample: Sample, restart: Restart, meter: Meter | None = None) -> Cycle:
    """Train, watch and restart, from `restart` to the end of the sample."""
    model, epochs = build_model(sample, sample.count_before(restart.train_from), meter), []
    while (epoch := _next_epoch(sample, model, restart)) is not None:
        epochs.append(epoch)
        if epoch.outcome == "open":
            break
        train_from = (
            epoch.alarm.break_date + timedelta(days=1) if epoch.alarm else epoch.train_start
        )
        restart = Restart(train_from, monitor_after=epoch.watched_through or date.min)
    origin = sample.count_before(restart.train_from)
    return Cycle(
        settings=sample.settings,
        epochs=tuple(epochs),
        restart=restart,
        training_count=len(sample.dates) - origin,
        training_needed=max(sample.settings.min_training, model.warm_up - origin),
        is_too_small=bool(model.too_small[-1:].any()),
    )


def _next_epoch(sample: Sample, model: Model, restart: Restart) -> Epoch | None:
    """The first epoch that can start after `restart`, or None while training builds up."""
    settings = sample.settings
    origin = sample.count_before(restart.train_from)
    earliest_stop = max(
        origin + settings.min_training, model.warm_up, sample.count_through(restart.monitor_after)
    )
    for stop in range(earliest_stop, len(sample.dates) + 1):
        try:
            return _run_epoch(sample, model, max(origin, stop - settings.max_training), stop)
        except FlatWindowError:
            continue
    return None


def _run_epoch(sample: Sample, model: Model, start: int, stop: int) -> Epoch:
    """Train on what follows the last break in start:stop, and monitor from `stop`."""
    settings = sample.settings
    differenced = sample.differenced(start, stop)
    x = apply_differences(sample.undifferenced, differenced)
    # A break that the monitor can still reach is left to it, so that it gets its alarm.
    if breaks := model.find_breaks(x, start, max(start, stop - model.look_back)):
        start = min(start + breaks[-1].index + 1, stop - settings.min_training)

    horizon = settings.horizon_after(stop - start)
    evidence = model.watch(x, start, stop, horizon or len(sample.dates))
    statistics = evidence.statistics[: evidence.crossing.alarm_step if evidence.crossing else None]
    return Epoch(
        train_start=sample.day(start),
        train_end=sample.day(stop - 1),
        m=stop - start,
        horizon=horizon,
        fit=evidence.fit,
        differenced=differenced,
        critical_value=evidence.critical_value,
        watched_dates=sample.dates[stop : stop + len(statistics)],
        statistics=statistics,
        alarm=describe_alarm(sample, stop, evidence),
    )
