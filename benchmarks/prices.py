"""Alarms and trends of prices and levels, on simulated series and on US states' house prices.

python -m benchmarks.prices [--seed N] [--paths N] [--states us_states.csv] [PART ...]
"""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer

from benchmarks import designs
from rcacore import Covariate, ScanResult, scan
from rcacore.data.transforms import Kind
from rcacore.scoring.spreadsheet import as_calls, spreadsheet_signs

_Rng = np.random.Generator
_Figures = Iterator[tuple[str, float]]
_CALENDARS = {"quarterly": ("QS", 200, 4), "monthly": ("MS", 360, 12)}


def alarmed_share(scans: Iterable[ScanResult]) -> float:
    """The share of finished epochs that end in an alarm."""
    outcomes = [epoch.outcome for result in scans for epoch in result.epochs]
    return outcomes.count("alarm") / (outcomes.count("alarm") + outcomes.count("quiet"))


def is_caught(result: ScanResult, direction: str, first: int, last: int) -> bool:
    """Whether an alarm of this direction falls on one of these positions."""
    days = set(pd.DatetimeIndex(result.values.index[first : last + 1]).date)
    return any(each.direction == direction and each.alarm_date in days for each in result.alarms)


def busts_told(path: Path) -> dict[str, bool]:
    """For each state that lost 15% from 2004 to 2012, whether a down alarm came in time."""
    told = {}
    for name, rows in pd.read_csv(path, parse_dates=["date"]).groupby("series"):
        index = rows.set_index("date")["value"]
        bust = index[(index.index >= "2004") & (index.index < "2013")]
        if (bust / bust.cummax()).min() <= 0.85:
            alarms = scan(index[index.index < "2008-07"], "price").alarms
            told[str(name)] = any(
                each.direction == "down" and each.alarm_date >= date(2005, 6, 1) for each in alarms
            )
    return told


def _indices(rng: _Rng, paths: int) -> _Figures:
    for name, (frequency, length, per_year) in _CALENDARS.items():
        for rho, size in ((0, 0), (0.7, 0), (0.7, 0.02), (0.9, 0)):
            growth = 0.005 + designs.season(length, per_year, size)
            scans = (
                scan(designs.price(rng, frequency, growth, rho), "price") for _ in range(paths)
            )
            yield f"{name}, AR(1) {rho}, season {size}: epochs alarmed", alarmed_share(scans)
    for size in (0, 0.02):
        turns = rng.integers(100, 200, paths).tolist()
        scans = (scan(designs.fading_boom(rng, at, size), "price") for at in turns)
        caught = [
            is_caught(each, "down", at, at + 36) for each, at in zip(scans, turns, strict=True)
        ]
        yield f"a boom fades over two years, season {size}: caught", float(np.mean(caught))


def _daily(rng: _Rng, paths: int) -> _Figures:
    scans = (scan(designs.volatile_price(rng, 2400), "price") for _ in range(paths))
    yield "GARCH: epochs alarmed", alarmed_share(scans)
    for name, moves in (("a 20% crash", [np.log(0.8)]), ("a bear market", [-0.003] * 250)):
        told = np.zeros(2)
        for at in rng.integers(500, 800, paths).tolist():
            price = designs.volatile_price(rng, at + len(moves))
            result = scan(price * np.exp(np.append(np.zeros(at), moves).cumsum()), "price")
            is_falling = bool((result.to_frame()["trend"].iloc[at:] == "falling").any())
            told += [is_caught(result, "down", at, len(price)), is_falling]
        yield f"{name}: alarmed", told[0] / paths
        yield f"{name}: falling", told[1] / paths


def _levels(rng: _Rng, paths: int) -> _Figures:
    for rho in (0, 0.9, 1):
        scans = (scan(designs.level(rng, np.zeros(300), rho), "level") for _ in range(paths))
        yield f"level, AR(1) {rho}: epochs alarmed", alarmed_share(scans)
    told = np.zeros(2)
    for at in rng.integers(70, 130, paths).tolist():
        result = scan(designs.level(rng, designs.surge(at), 0.9), "level")
        told += [is_caught(result, "up", at, at + 24), is_caught(result, "down", at + 22, at + 40)]
    yield "a surge: rise caught", told[0] / paths
    yield "a surge: peak caught", told[1] / paths


def scan_driven(rng: _Rng, kind: Kind, rho: float, shift: float, *, with_x: bool) -> ScanResult:
    """30 years of a driven series, or 18 if its growth shifts after the first 200 months."""
    growth = np.repeat([0, shift], [200, 18 if shift else 160])
    price, driver = designs.driven_price(rng, growth, rho)
    values = price if kind == "price" else 100 * price.map(np.log)
    return scan(values, kind, covariates=[Covariate("x", driver)] * with_x)


def _covariates(kind: Kind, rng: _Rng, paths: int) -> _Figures:
    seeds = rng.integers(10**9, size=paths).tolist()
    for rho, with_x in product((0.9, 0), (True, False)):
        name = f"{kind}, x AR(1) {rho}, {'with' if with_x else 'without'} x"
        quiet, broken = (
            [scan_driven(np.random.default_rng(n), kind, rho, shift, with_x=with_x) for n in seeds]
            for shift in (0, -0.012)
        )
        yield f"{name}: epochs alarmed", alarmed_share(quiet)
        yield f"{name}: caught", float(np.mean([is_caught(e, "down", 200, 218) for e in broken]))


def _calls(rng: _Rng, paths: int) -> _Figures:
    for name, size, power in (("walk", 0, 1), ("seasonal walk", 0.02, 1), ("volatile walk", 0, 9)):
        growth, calls = designs.season(360, 12, size), np.zeros(2)
        for _ in range(paths):
            price = designs.price(rng, "MS", growth, 0) ** power
            ours = sum(each.trend != "unclear" for each in scan(price, "price", horizon=360).trends)
            calls += [ours, len(as_calls(spreadsheet_signs(price, "price")))]
        yield f"monthly {name}: calls a decade", calls[0] / paths / 3
        yield f"monthly {name}: the spreadsheet's", calls[1] / paths / 3


_PARTS: dict[str, Callable[[_Rng, int], _Figures]] = {
    "indices": _indices,
    "daily": _daily,
    "levels": _levels,
    "covariates": partial(_covariates, "price"),
    "level-covariates": partial(_covariates, "level"),
    "calls": _calls,
}


def main(
    parts: Annotated[list[str] | None, typer.Argument()] = None,
    seed: int = 0,
    paths: int = 50,
    states: Path | None = None,
) -> None:
    if states:
        told = busts_told(states)
        print(f"{sum(told.values())} of {len(told)} states' busts had a down alarm by mid-2008")
    for part in parts or _PARTS:
        for name, figure in _PARTS[part](np.random.default_rng(seed), paths):
            print(f"{name}: {figure:.3f}", flush=True)


if __name__ == "__main__":
    typer.run(main)
