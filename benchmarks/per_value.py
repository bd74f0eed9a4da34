"""What `scan` costs for each daily count, with its trends, beside three other monitors.

pip install -r benchmarks/requirements.txt
python -m benchmarks.per_value

The others get the growth of the 7-day mean ready made, and start again after each alarm.
"""

import time
from collections.abc import Callable

import exuber
import numpy as np
import pandas as pd
from changepoint_online import Focus, Gaussian
from river.drift import PageHinkley

from benchmarks.designs import epidemic
from rcacore import scan
from rcacore.data.transforms import first_difference, transform
from rcacore.support.arrays import Floats

_SERIES, _DAYS, _REPEATS, _TRAINING = 100, 1096, 5, 56
# About one false alarm in a thousand steps of white noise.
_FOCUS_THRESHOLD = 8.0


def _focus(growth: Floats) -> None:
    detector = Focus(Gaussian(), side="both")
    for each in growth.tolist():
        detector.update(each)
        if detector.statistic() > _FOCUS_THRESHOLD:
            detector = Focus(Gaussian(), side="both")


def _river(growth: Floats) -> None:
    detector = PageHinkley()
    for each in growth.tolist():
        detector.update(each)


def main() -> None:
    rng, dates = np.random.default_rng(0), pd.date_range("2021-01-04", periods=_DAYS)
    drawn = [epidemic(rng, _DAYS) for _ in range(_SERIES)]
    counts = [pd.Series(each, dates) for each in drawn]
    levels = [transform(each, "counts", 7) for each in drawn]
    growths = [first_difference(each) / np.diff(each[:_TRAINING]).std() for each in levels]
    monitors: dict[str, Callable[[int], object]] = {
        "rcacore.scan": lambda at: scan(counts[at], "counts"),
        "FOCuS": lambda at: _focus(growths[at]),
        "river": lambda at: _river(growths[at]),
        "pyexuber": lambda at: exuber.monitor_cusum(levels[at], r_star=_TRAINING, type="kernel"),
    }
    # In turns, so that a busy spell slows them all. The best turn has no compilation in it.
    best = dict.fromkeys(monitors, np.inf)
    for _ in range(_REPEATS):
        for name, monitor in monitors.items():
            start = time.process_time()
            for at in range(_SERIES):
                monitor(at)
            best[name] = min(best[name], time.process_time() - start)
    for name, seconds in best.items():
        print(f"{name:<14} {1e6 * seconds / (_SERIES * _DAYS):6.2f} µs an observation")


if __name__ == "__main__":
    main()
