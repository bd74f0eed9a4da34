"""Alarms on simulated counts whose growth never changes.

python -m benchmarks.false_alarms [--method NAME] [--seed N]
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import typer

from benchmarks import designs
from rcacore import scan
from rcacore.options import Method

_PATHS, _YEARS = 200, 2
_FAULT_DAY, _DAYS_AFTER_A_FAULT = 140, 28


def _missing_week(counts: pd.Series, day: int) -> None:
    counts.iloc[day : day + 7] = np.nan


def _dip(counts: pd.Series, day: int, share: float) -> None:
    counts.iloc[day : day + 2] = (share * counts.iloc[day : day + 2]).round()


def _dump(counts: pd.Series, day: int) -> None:
    counts.iloc[day : day + 2] = [0, counts.iloc[day : day + 2].sum()]


_FAULTS: dict[str, Callable[[pd.Series, int], None]] = {
    "missing week": _missing_week,
    "two days at 75%": partial(_dip, share=0.75),
    "two days at 50%": partial(_dip, share=0.5),
    "zero, then dump": _dump,
}


def report_counts(rng: np.random.Generator, design: str, method: Method | None) -> None:
    paths = [designs.counts(rng, design, np.zeros(365 * _YEARS)) for _ in range(_PATHS)]
    weekly = [path.resample("W").sum().iloc[:-1] for path in paths]
    for name, group in (("daily", paths), ("weekly", weekly)):
        total = sum(len(scan(path, "counts", method=method).alarms) for path in group)
        print(f"{design} counts, {name}: {total / _PATHS / _YEARS:.2f} alarms a year")

    for name, spoil in _FAULTS.items():
        alarmed = 0
        for number, path in enumerate(paths):
            day = _FAULT_DAY + number % 7
            spoilt = path.iloc[: day + _DAYS_AFTER_A_FAULT].copy()
            spoil(spoilt, day)
            alarms = scan(spoilt, "counts", method=method).alarms
            alarmed += any(alarm.alarm_date >= path.index[day].date() for alarm in alarms)
        print(f"{design} counts, {name}: an alarm follows in {alarmed / _PATHS:.1%} of paths")


def main(method: Method | None = None, seed: int = 0) -> None:
    rng = np.random.default_rng(seed)
    for design in designs.COUNT_DESIGNS:
        report_counts(rng, design, method)


if __name__ == "__main__":
    typer.run(main)
