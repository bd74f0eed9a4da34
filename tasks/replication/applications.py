"""The paper's applications: Covid admissions in England, and house prices in Los Angeles."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import TypedDict

import pandas as pd

from rcacore import Covariate
from rcacore.data.transforms import Kind
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.offline.files import load_file
from rcawatch.tasks.offline.studies import MonitoredWindow, monitor_window, segment_series
from rcawatch.tasks.sources.kinds.file import FileSource

_ENGLAND_SPAN = date(2020, 3, 19), date(2021, 1, 30)
# Each is the training's first and last dates, then the printed beta and alarm.
_ENGLAND_WINDOWS = (
    (date(2020, 4, 11), date(2020, 8, 15), 0.995, date(2020, 8, 28)),
    (date(2020, 8, 29), date(2020, 10, 29), 1.010, date(2020, 11, 4)),
    (date(2020, 11, 5), date(2020, 12, 31), 1.002, date(2021, 1, 27)),
)
_ENGLAND_BREAKS = date(2020, 4, 10), date(2020, 8, 26), date(2020, 10, 29), date(2021, 1, 12)
# The paper says that it did not smooth, but only the 7-day mean comes near its dates.
_SMOOTHINGS = (7, 1)
_SAME_BREAK_DAYS = 7

_LOS_ANGELES_SPAN = date(2008, 3, 28), date(2009, 10, 30)
_LOS_ANGELES_TRAIN_END = date(2009, 1, 14)
# Each is m and the horizon. The printed alarms below are in this order, by their covariates.
_LOS_ANGELES_WINDOWS = ((100, 100), (100, 200), (200, 100), (200, 200))
_JUNE_2, _JUNE_3, _JUNE_10, _JUNE_15 = (date(2009, 6, day) for day in (2, 3, 10, 15))
_LOS_ANGELES_ALARMS: dict[tuple[str, ...], tuple[date | None, ...]] = {
    (): (None, _JUNE_15, None, _JUNE_15),
    ("treasury", "aaa"): (_JUNE_2, _JUNE_2, _JUNE_3, _JUNE_10),
    ("treasury", "aaa", "vxo"): (_JUNE_2, _JUNE_2, _JUNE_3, _JUNE_10),
    ("treasury", "aaa", "vxo", "wei"): (date(2009, 5, 18), date(2009, 5, 18), _JUNE_2, _JUNE_2),
}


class Window(TypedDict):
    """One window that the paper monitors, with its printed figures beside ours."""

    study: str
    covariates: list[str]
    smooth: int
    train_start: date
    train_end: date
    m: int
    horizon: int | None
    beta: float
    beta_se: float | None
    scale: float
    critical_value: float
    direction: str | None
    alarm_date: date | None
    in_paper: bool
    printed_beta: float | None
    printed_alarm_date: date | None


class PairedBreak(TypedDict):
    smooth: int
    date: date | None
    printed_date: date | None


def rerun_england(path: Path) -> tuple[list[Window], list[PairedBreak]]:
    """The three monitored windows, and the breaks with hindsight, smoothed and not."""
    counts = _load(path, "counts", _ENGLAND_SPAN, "England")
    windows, breaks = [], []
    for smooth in _SMOOTHINGS:
        for first, last, beta, alarm in _ENGLAND_WINDOWS:
            ours = monitor_window(counts, "counts", (), first, last, method="paper", smooth=smooth)
            windows.append(_window("england", ours, beta, alarm, in_paper=True))
        found = [
            each["date"] for each in segment_series(counts, "counts", method="paper", smooth=smooth)
        ]
        breaks += [
            PairedBreak(smooth=smooth, date=day, printed_date=printed_day)
            for day, printed_day in _pair_breaks(found)
        ]
    return windows, breaks


def rerun_los_angeles(path: Path, covariate_paths: Mapping[str, Path]) -> list[Window]:
    """Four windows with no covariate, then again as each is added in turn."""
    index = _load(path, "price", _LOS_ANGELES_SPAN)
    known = index[: pd.Timestamp(_LOS_ANGELES_TRAIN_END)]
    longest = max(m for m, _ in _LOS_ANGELES_WINDOWS)
    if len(known) < longest:
        raise UsageError(
            f"{path} has {len(known)} values in the training period, but the study needs "
            f"{longest}. Fill its gaps."
        )
    covariates = [
        # The WEI is a growth rate, which can be negative.
        Covariate(
            name,
            _load(each, "level", _LOS_ANGELES_SPAN, is_covariate=True),
            log=name != "wei",
            difference=True,
        )
        for name, each in covariate_paths.items()
    ]
    windows = []
    for count in range(len(covariates) + 1):
        alarms = _LOS_ANGELES_ALARMS.get(tuple(covariate_paths)[:count])
        for position, (m, horizon) in enumerate(_LOS_ANGELES_WINDOWS):
            ours = monitor_window(
                index,
                "price",
                covariates[:count],
                known.index[-m].date(),
                _LOS_ANGELES_TRAIN_END,
                method="paper",
                horizon=horizon,
                critical="darling_erdos",
            )
            printed = alarms[position] if alarms else None
            windows.append(_window("los-angeles", ours, None, printed, in_paper=bool(alarms)))
    return windows


def _load(
    path: Path, kind: Kind, span: tuple[date, date], group: str = "", *, is_covariate: bool = False
) -> pd.Series:
    """The file's one series, or its `group`. It must cover the span, or an alarm could be lost."""
    series = load_file(FileSource(path=path), kind).judged
    if len(series) != 1 and group not in series:
        wanted = f", or name one {group!r}" if group else ""
        raise UsageError(f"{path} holds {len(series)} series. Keep only the study's{wanted}.")
    values = series.get(group, next(iter(series.values())))
    first, last = map(pd.Timestamp, span)
    if values[:first].empty or values[last:].empty:
        raise UsageError(
            f"The study needs {path} to cover {span[0]} to {span[1]}. Give a longer file."
        )
    if is_covariate:
        return values
    values = values[first:last]
    if 2 * len(values) < (last - first).days:
        raise UsageError(f"{path} lacks most days from {span[0]} to {span[1]}. Give daily values.")
    return values


def _window(
    study: str, ours: MonitoredWindow, beta: float | None, alarm: date | None, *, in_paper: bool
) -> Window:
    return Window(
        study=study,
        covariates=[each["name"] for each in ours["covariates"]],
        smooth=ours["smooth"],
        train_start=ours["train_start"],
        train_end=ours["train_end"],
        m=ours["m"],
        horizon=ours["horizon"],
        beta=ours["beta"],
        beta_se=ours["beta_se"],
        scale=ours["scale"],
        critical_value=ours["critical_value"],
        direction=ours["direction"],
        alarm_date=ours["alarm_date"],
        in_paper=in_paper,
        printed_beta=beta,
        printed_alarm_date=alarm,
    )


def _pair_breaks(found: list[date]) -> list[tuple[date | None, date | None]]:
    """Each printed break beside our nearest, if one is near, and then our others."""
    pairs: list[tuple[date | None, date | None]] = []
    for printed in _ENGLAND_BREAKS:
        near = {abs((day - printed).days): day for day in found}
        gap = min(near, default=None)
        pairs.append((near[gap] if gap is not None and gap <= _SAME_BREAK_DAYS else None, printed))
    paired = {day for day, _ in pairs}
    pairs += [(day, None) for day in found if day not in paired]
    return sorted(pairs, key=lambda pair: pair[0] or pair[1] or date.min)
