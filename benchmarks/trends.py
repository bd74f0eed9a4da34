"""Trends on real panels and on simulated counts, beside a spreadsheet's rule.

python -m benchmarks.trends [--kind price] [--seed N] [FILE ...]
"""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer

from benchmarks import designs
from benchmarks.hindsight import Score, score_calls
from rcacore import scan
from rcacore.data.dated import dates_of
from rcacore.data.frequency import CADENCES, infer_frequency
from rcacore.data.transforms import Kind
from rcawatch.tasks.offline.files import load_file
from rcawatch.tasks.sources.kinds.file import FileSource

_SIGNS = {"rising": 1, "unclear": 0, "falling": -1}
QUIET_DESIGNS = designs.COUNT_DESIGNS | {"tiny": (15, 0.005, 20)}
_PATHS, _YEARS = 200, 2
_FLAT_DAYS, _GROWING_DAYS = 84, (21, 36)


def our_calls(values: pd.Series, kind: Kind) -> pd.Series:
    trends = scan(values, kind).trends
    days = pd.DatetimeIndex([each.date for each in trends])
    return pd.Series([_SIGNS[each.trend] for each in trends], days, dtype=int)


def spreadsheet_calls(values: pd.Series, kind: Kind) -> pd.Series:
    """A week on the one before, by 10% and two Poisson errors; a price on a year before, by 2%."""
    frequency = infer_frequency(dates_of(values))
    if kind == "price":
        change = values.apply(np.log).diff(12 if frequency == "monthly" else 4)
        is_clear = change.abs() > 0.02
    else:
        week = CADENCES[frequency].per_week
        totals = values.rolling(week).sum()
        change = (totals + 0.5).apply(np.log).diff(week)
        is_beyond_chance = totals.diff(week) ** 2 > 4 * (totals + totals.shift(week) + 1)
        is_clear = (change.abs() > 0.1) & is_beyond_chance
    signs = change[is_clear].apply(np.sign)
    return signs[signs.diff() != 0]


_CALLERS: dict[str, Callable[[pd.Series, Kind], pd.Series]] = {
    "rcawatch": our_calls,
    "spreadsheet": spreadsheet_calls,
}


def pace_coverage(
    rng: np.random.Generator, first_mean: float, growth: float, paths: int = _PATHS
) -> tuple[float, float]:
    """The share of intervals that hold a recent growth, and their median reach, in logs a week."""
    held, reaches = 0, []
    for _ in range(paths):
        rates = np.repeat([0, growth], [_FLAT_DAYS, int(rng.integers(*_GROWING_DAYS))])
        now = scan(designs.draw_counts(rng, rates, first_mean, 0.005, 100), "counts").trend
        if now:
            held += now.growth_low <= growth <= now.growth_high
            reaches.append(7 * (now.growth_high - now.growth))
    return held / paths, float(np.median(reaches))


def print_panels(files: list[Path], kind: Kind) -> None:
    panels = {path.name: load_file(FileSource(path=path), kind).judged.values() for path in files}
    for name, caller in _CALLERS.items():
        scores = {
            file: sum((score_calls(s, caller(s, kind)) for s in panel if len(s) > 20), Score())
            for file, panel in panels.items()
        }
        for file, score in {**scores, "all": sum(scores.values(), Score())}.items():
            print(f"{name}, {file}: {score}")


def print_simulated(rng: np.random.Generator) -> None:
    for label, design in QUIET_DESIGNS.items():
        paths = [designs.draw_counts(rng, np.zeros(365 * _YEARS), *design) for _ in range(_PATHS)]
        for name, caller in _CALLERS.items():
            calls = sum(np.count_nonzero(caller(each, "counts")) for each in paths)
            print(f"{name}, {label}: {calls / _PATHS / _YEARS:.2f} calls a year")
    for first_mean in (40, 600):
        for growth in (0, 0.02, 0.035, 0.05):
            share, reach = pace_coverage(rng, first_mean, growth)
            print(f"{first_mean} a day, {growth:+.1%}: {share:.1%} held, within {reach:.2f} a week")


def main(
    files: Annotated[list[Path] | None, typer.Argument()] = None,
    kind: Kind = "counts",
    seed: int = 0,
) -> None:
    """Score the trends on these files, or else on simulated counts."""
    if files:
        print_panels(files, kind)
    else:
        print_simulated(np.random.default_rng(seed))


if __name__ == "__main__":
    typer.run(main)
