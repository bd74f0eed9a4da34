"""False and true calls on simulated feeds that change their schedule, and on flat rates.

python -m benchmarks.reporting
"""

from collections.abc import Callable, Collection
from datetime import timedelta

import numpy as np
import pandas as pd

from benchmarks import designs
from rcacore import ScanResult, scan
from rcacore.support.arrays import Floats

_PATHS, _DAYS, _WAVE_DAYS, _WEEKS = 200, 364, 42, 104
_SCHEDULES = {"daily": range(7), "5 days": range(5), "3 days": (0, 2, 4), "weekly": (3,)}
_RATES: dict[str, Callable[[np.random.Generator], Floats]] = {
    "4 cases a week": lambda rng: rng.poisson(4, _WEEKS) / 7.3,
    "20 cases a week": lambda rng: rng.poisson(20, _WEEKS) / 7.3,
    "wastewater": lambda rng: rng.lognormal(10, 0.25, _WEEKS),
    "coarse": lambda rng: rng.normal(0.35, 0.02, _WEEKS).round(1),
}


def report_on(
    daily: pd.Series, weekdays: Collection[int], start: int = 0, *, zeros: bool = False
) -> pd.Series:
    """From position `start`, totals on these weekdays only, with zeros or no rows between."""
    is_on = pd.DatetimeIndex(daily.index).day_of_week.isin(weekdays)
    totals = daily.cumsum()[is_on | (np.arange(len(daily)) < start)]
    reports = totals.diff().fillna(totals)
    return reports.reindex(daily.index, fill_value=0) if zeros else reports


def _calls(result: ScanResult) -> list[tuple[pd.Timestamp, str]]:
    return [(pd.Timestamp(e.date), e.trend) for e in result.trends if e.trend != "unclear"]


def score_schedule(rng: np.random.Generator, weekdays: Collection[int]) -> str:
    called, noticed, delays = 0, 0, []
    for path in range(_PATHS):
        change, level = int(rng.integers(70, 170)), 10 ** rng.uniform(1, 3.5)
        wave, growth = change + int(rng.integers(35, 100)), np.zeros(_DAYS)
        growth[wave : wave + _WAVE_DAYS] = np.log(2) / 14
        flat, waved = (
            designs.draw_counts(rng, each, level, 0.005, 50) for each in (0 * growth, growth)
        )
        quiet, told = (
            scan(report_on(each, weekdays, change, zeros=path % 2 == 0), "counts")
            for each in (flat, waved)
        )
        called += any(day >= flat.index[change] for day, _ in _calls(quiet))
        noticed += len(quiet.faults) == 1
        lags = [day - flat.index[wave] for day, trend in _calls(told) if trend == "rising"]
        delays += [lag.days for lag in lags if timedelta(0) <= lag <= timedelta(_WAVE_DAYS)][:1]
    return (
        f"a call in {called / _PATHS:.1%}, one notice in {noticed / _PATHS:.1%}; "
        f"{len(delays) / _PATHS:.1%} of waves told, after {np.median(delays):g} days"
    )


def main() -> None:
    rng, weeks = np.random.default_rng(0), pd.date_range("2020-01-04", periods=_WEEKS, freq="7D")
    for label, weekdays in _SCHEDULES.items():
        print(f"daily, then {label}: {score_schedule(rng, weekdays)}")
    for label, draw in _RATES.items():
        calls = [len(_calls(scan(pd.Series(draw(rng), weeks), "rate"))) for _ in range(_PATHS)]
        print(f"a flat rate, {label}: {np.mean(calls) * 52 / _WEEKS:.2f} calls a year")


if __name__ == "__main__":
    main()
