"""Time `monitor_many` beside pyexuber's `monitor_cusum`, on the same simulated series.

python -m benchmarks.many
"""

import timeit

import exuber

from rcacore import monitor_many, simulate

_SERIES, _TRAINING, _HORIZON, _REPEATS = 10_000, 200, 200, 5


def main() -> None:
    rows = simulate([_TRAINING + _HORIZON], "I", paths=_SERIES, seed=0).y
    columns = rows.T.copy()
    calls = {
        "monitor_many": lambda: monitor_many(rows, _TRAINING),
        "monitor_many, Page": lambda: monitor_many(rows, _TRAINING, detector="page", psi=0.25),
        # Its faster type, with all the series in one call.
        "monitor_cusum": lambda: exuber.monitor_cusum(columns, r_star=_TRAINING, type="standard"),
    }
    best = {
        name: min(timeit.repeat(each, number=1, repeat=_REPEATS)) for name, each in calls.items()
    }
    for name, seconds in best.items():
        lead = best["monitor_cusum"] / seconds
        print(f"{name:<20} {1e9 * seconds / rows.size:6.1f} ns an observation {lead:5.1f} times")


if __name__ == "__main__":
    main()
