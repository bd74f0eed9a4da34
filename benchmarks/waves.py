"""Turns caught in files of real counts, and false alarms on simulated quiet counts.

python -m benchmarks.waves [--method NAME] [--least-median N] [FILE ...]
"""

import statistics
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer

from benchmarks.turns import delays_of_turns
from rcacore import scan
from rcacore.settings import Method
from tasks.monitoring.files import load_file
from tasks.sources.file import FileSource

# Each is a first mean, the daily step of its log's random walk, and a negative binomial size.
QUIET_DESIGNS = {
    "steady": (1000, 0.005, 400),
    "wandering": (1000, 0.02, 400),
    "small": (100, 0.02, 50),
}
_WEEKDAY_EFFECT = (0.07, 0.05, 0.04, 0.02, -0.02, -0.11, -0.05)
_PATHS, _YEARS = 100, 2


def quiet_counts(rng: np.random.Generator, design: str, days: int) -> pd.Series:
    """Simulated daily counts whose growth rate never changes."""
    first_mean, step, size = QUIET_DESIGNS[design]
    walk = rng.normal(0, step, days).cumsum()
    mean = first_mean * np.exp(walk + np.resize(_WEEKDAY_EFFECT, days))
    counts = rng.negative_binomial(size, size / (size + mean))
    return pd.Series(counts, pd.date_range("2024-01-01", periods=days), dtype=float)


def describe_file(path: Path, value: str | None, least_median: float, method: Method | None) -> str:
    delays: list[int | None] = []
    alarm_count = 0
    for counts in load_file(
        FileSource(path=path, value=value), "counts", None, None
    ).series.values():
        if counts.median() >= least_median:
            alarms = scan(counts, "counts", method=method).alarms
            delays += delays_of_turns(counts, alarms)
            alarm_count += len(alarms)
    caught = [delay for delay in delays if delay is not None]
    if not caught:
        return f"0 of {len(delays)} turns"
    return (
        f"{len(caught)} of {len(delays)} turns, median delay {statistics.median(caught):g} days, "
        f"{alarm_count / len(delays):.2f} alarms a turn"
    )


def main(
    files: Annotated[list[Path] | None, typer.Argument()] = None,
    value: str | None = None,
    least_median: float = 0,
    method: Method | None = None,
    seed: int = 0,
) -> None:
    """Score the files, or without any, the simulated quiet designs."""
    for path in files or ():
        print(f"{path.name}: {describe_file(path, value, least_median, method)}")
    rng = np.random.default_rng(seed)
    for design in () if files else QUIET_DESIGNS:
        paths = (quiet_counts(rng, design, 365 * _YEARS) for _ in range(_PATHS))
        total = sum(len(scan(counts, "counts", method=method).alarms) for counts in paths)
        print(f"simulated, {design}: {total / _PATHS / _YEARS:.2f} false alarms a year")


if __name__ == "__main__":
    typer.run(main)
