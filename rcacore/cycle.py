"""The cycle of epochs: train, monitor to the horizon or an alarm, and restart.

An epoch depends only on its `Restart` and on the data up to its own end. So resuming from the
last restart each day gives the same epochs as one pass over the whole history.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal, Unpack

import pandas as pd

from rcacore.alarm import Alarm, describe_alarm
from rcacore.arrays import Floats
from rcacore.covariates import Covariate, apply_differences, choose_differences
from rcacore.cusum import watch
from rcacore.errors import FlatWindowError
from rcacore.fit import Fit
from rcacore.sample import Sample, prepare_sample
from rcacore.segmentation import find_breaks
from rcacore.settings import Options, Settings
from rcacore.transforms import Kind

Outcome = Literal["open", "alarm", "quiet"]


@dataclass(frozen=True)
class Restart:
    """Where the next epoch may begin."""

    train_from: date = date.min
    monitor_after: date = date.min


@dataclass(frozen=True, eq=False)
class Epoch:
    """One training window, and the statistic on each date watched up to the epoch's end."""

    train_start: date
    train_end: date
    m: int
    horizon: int
    fit: Fit
    differenced: tuple[bool, ...]
    critical_value: float
    watched_dates: tuple[date, ...] = field(repr=False)
    statistics: Floats = field(repr=False)
    alarm: Alarm | None

    @property
    def outcome(self) -> Outcome:
        if self.alarm is not None:
            return "alarm"
        return "quiet" if len(self.watched_dates) == self.horizon else "open"


@dataclass(frozen=True)
class ScanResult:
    """The epochs found, of which only the last can be open, and where to resume.

    `training_count` is how many observations have built up since the restart.
    """

    settings: Settings
    epochs: tuple[Epoch, ...]
    restart: Restart
    training_count: int

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        return tuple(epoch.alarm for epoch in self.epochs if epoch.alarm is not None)

    @property
    def open_epoch(self) -> Epoch | None:
        return self.epochs[-1] if self.epochs and self.epochs[-1].outcome == "open" else None


def scan(
    values: pd.Series,
    kind: Kind,
    *,
    covariates: Sequence[Covariate] = (),
    **options: Unpack[Options],
) -> ScanResult:
    """Every alarm that daily monitoring would have raised on a series.

    Parameters
    ----------
    values : untransformed values indexed by date. Missing ones are skipped.
    kind : "counts" is modelled as log(1 + y), "price" as log(y) and "level" as y.
    covariates : dated covariates of any frequency.
    options : method, frequency, smooth, min_training, max_training, horizon, psi, alpha and
        critical, as in docs/config.md.
    """
    return run_cycle(prepare_sample(values, kind, covariates, **options), Restart())


def run_cycle(sample: Sample, restart: Restart) -> ScanResult:
    epochs = []
    while (epoch := _next_epoch(sample, restart)) is not None:
        epochs.append(epoch)
        if epoch.outcome == "open":
            break
        train_from = (
            epoch.alarm.break_date + timedelta(days=1) if epoch.alarm else epoch.train_start
        )
        restart = Restart(train_from, monitor_after=epoch.watched_dates[-1])
    training_count = len(sample.y) - sample.count_before(restart.train_from)
    return ScanResult(sample.settings, tuple(epochs), restart, training_count)


def _next_epoch(sample: Sample, restart: Restart) -> Epoch | None:
    """The first epoch that can start after `restart`, or None while training builds up."""
    settings = sample.settings
    origin = sample.count_before(restart.train_from)
    earliest_stop = max(origin + settings.min_training, sample.count_through(restart.monitor_after))
    for stop in range(earliest_stop, len(sample.y) + 1):
        try:
            return _run_epoch(sample, max(origin, stop - settings.max_training), stop)
        except FlatWindowError:
            continue
    return None


def _run_epoch(sample: Sample, start: int, stop: int) -> Epoch:
    """Train on what follows the last break in start:stop, and monitor from `stop`."""
    settings = sample.settings
    differenced = choose_differences(sample.covariates, sample.levels[start:stop])
    x = apply_differences(sample.levels, differenced)
    breaks = find_breaks(sample.y[start:stop], x[start:stop], settings.alpha)
    if breaks:
        start = min(start + breaks[-1].index + 1, stop - settings.min_training)

    m = stop - start
    result = watch(
        sample.y[start:],
        x[start:],
        m=m,
        horizon=settings.horizon or m,
        psi=settings.psi,
        alpha=settings.alpha,
        critical=settings.critical,
    )
    statistics = result.statistic_path[: result.alarm_step]
    return Epoch(
        train_start=sample.day(start),
        train_end=sample.day(stop - 1),
        m=m,
        horizon=result.horizon,
        fit=result.fit,
        differenced=differenced,
        critical_value=result.critical_value,
        watched_dates=tuple(sample.dates[stop : stop + len(statistics)].date),
        statistics=statistics,
        alarm=describe_alarm(sample, start, x[start:], result),
    )
