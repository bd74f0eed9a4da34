"""Trends on real panels and on simulated counts, beside a spreadsheet's rule.

python -m benchmarks.trends [--kind price] [--seed N] [--edition COLUMN] [FILE ...]
"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer

from benchmarks import designs
from rcacore import scan
from rcacore.data.transforms import Kind
from rcacore.options import DIALS
from rcacore.scoring.spreadsheet import as_calls, spreadsheet_signs
from rcawatch.tasks.offline.backtest import backtest_feeds, scorable
from rcawatch.tasks.offline.feeds import file_feeds
from rcawatch.tasks.offline.files import load_file
from rcawatch.tasks.sources.kinds.file import FileSource
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.wording.scores import SPREADSHEET

QUIET_DESIGNS = designs.COUNT_DESIGNS | {"tiny": (15, 0.005, 20)}
_PATHS, _YEARS = 200, 2
_FLAT_DAYS, _GROWING_DAYS = 84, (21, 36)
_SHARES = {
    "rises_told": "rises",
    "falls_told": "falls",
    "in_time": "urgent",
    "wrong_calls": "calls",
    "days_agreed": "brisk_days",
    "days_opposed": "brisk_days",
}


def count_calls(counts: pd.Series) -> dict[str, int]:
    """At each sensitivity, and by the spreadsheet."""
    trends = {each: scan(counts, "counts", sensitivity=each).trends for each in DIALS}
    ours = {name: sum(each.trend != "unclear" for each in own) for name, own in trends.items()}
    return ours | {SPREADSHEET: len(as_calls(spreadsheet_signs(counts, "counts")))}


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


def _as_rate(counts: Observations) -> Observations:
    """As a publisher would give it: over a constant, and rounded."""
    return replace(counts, values=np.round(3 * counts.values / counts.known.values.mean(), 3))


def print_panels(files: list[Path], kind: Kind, edition: str | None) -> None:
    rows = []
    for path in files:
        data = load_file(FileSource(path=path, edition=edition), kind)
        if kind == "rate":
            data = replace(data, series={name: _as_rate(own) for name, own in data.series.items()})
        result = backtest_feeds(
            scorable(file_feeds(data, data.rules)), data.last_date, lambda: None
        )
        rows += [{**each, "series": path.stem} for each in result.settings]
    each = pd.DataFrame(rows).set_index(["setting", "series"])
    total = each.groupby("setting").sum().assign(series="all").set_index("series", append=True)
    counts = pd.concat([each, total]).sort_index()
    shares = pd.DataFrame({part: counts[part] / counts[whole] for part, whole in _SHARES.items()})
    legs = counts[["rises", "falls"]].assign(
        calls_a_leg=counts["calls"] / (counts["rises"] + counts["falls"])
    )
    print(pd.concat([legs.round(1), (100 * shares).round()], axis="columns").to_string())


def print_simulated(rng: np.random.Generator) -> None:
    for label, design in QUIET_DESIGNS.items():
        paths = [designs.draw_counts(rng, np.zeros(365 * _YEARS), *design) for _ in range(_PATHS)]
        yearly = pd.DataFrame(map(count_calls, paths)).mean() / _YEARS
        print(f"{label}, calls a year: {yearly.round(2).to_dict()}")
    for first_mean in (40, 600):
        for growth in (0, 0.02, 0.035, 0.05):
            share, reach = pace_coverage(rng, first_mean, growth)
            print(f"{first_mean} a day, {growth:+.1%}: {share:.1%} held, within {reach:.2f} a week")


def main(
    files: Annotated[list[Path] | None, typer.Argument()] = None,
    kind: Kind = "counts",
    seed: int = 0,
    edition: str | None = None,
) -> None:
    """Score the trends on these files, or else on simulated counts."""
    if files:
        print_panels(files, kind, edition)
    else:
        print_simulated(np.random.default_rng(seed))


if __name__ == "__main__":
    typer.run(main)
