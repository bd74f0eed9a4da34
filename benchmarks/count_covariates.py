"""What a covariate does to the false alarms and the power of the monitor of counts.

python -m benchmarks.count_covariates [--paths N] [--seed N]
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import pandas as pd
import typer
from scipy.signal import lfilter

from benchmarks.designs import draw_counts
from rcacore import Covariate, scan
from rcacore.support.arrays import Floats

# The daily drift that the default wander allows, so that alpha is meant to hold.
_DRIFT = 0.0265
_QUIET_DAYS, _BREAK_DAY, _DAYS_TO_CATCH, _BREAK = 728, 168, 35, 0.03


def _autoregression(rng: np.random.Generator, days: int, rho: float) -> Floats:
    shocks = rng.normal(0, np.sqrt(1 - rho**2), days)
    shocks[0] = rng.normal()
    return np.asarray(lfilter([1], [1, -rho], shocks))


def _drives_growth(rho: float, effect: float) -> "Design":
    def draw(rng: np.random.Generator, days: int) -> tuple[Floats, Floats]:
        x = _autoregression(rng, days, rho)
        return x, effect * x

    return draw


def _drives_level(rho: float, effect: float) -> "Design":
    def draw(rng: np.random.Generator, days: int) -> tuple[Floats, Floats]:
        moves = _autoregression(rng, days, rho)
        return moves.cumsum(), effect * moves

    return draw


# Each draws a covariate, and what it adds to each day's growth.
Design = Callable[[np.random.Generator, int], tuple[Floats, Floats]]
DESIGNS: dict[str, Design] = {
    "unrelated, AR(0.9)": _drives_growth(0.9, 0),
    "unrelated, a random walk": _drives_level(0, 0),
    "drives growth, independent": _drives_growth(0, 0.04),
    "drives growth, AR(0.9)": _drives_growth(0.9, 0.015),
    "drives the level, a random walk": _drives_level(0, 0.04),
    "drives the level, a smooth walk": _drives_level(0.9, 0.015),
}


def draw(
    rng: np.random.Generator, design: str, growth: Floats, *, is_weekly: bool = False
) -> tuple[pd.Series, Covariate]:
    x, effect = DESIGNS[design](rng, len(growth))
    counts = draw_counts(rng, growth + effect, 20_000, _DRIFT, 400)
    covariate = pd.Series(x, counts.index)
    if is_weekly:
        counts, covariate = counts.resample("W").sum(), covariate.resample("W").mean()
    return counts, Covariate("x", covariate)


def false_alarms(counts: pd.Series, covariates: Sequence[Covariate]) -> tuple[int, int]:
    """The alarms, and the finished epochs."""
    outcomes = [each.outcome for each in scan(counts, "counts", covariates=covariates).epochs]
    return outcomes.count("alarm"), len(outcomes) - outcomes.count("open")


def first_alarm_is_the_break(counts: pd.Series, covariates: Sequence[Covariate]) -> bool:
    alarms = scan(counts, "counts", covariates=covariates).alarms
    start = (counts.index[-1] - pd.Timedelta(days=_DAYS_TO_CATCH)).date()
    return bool(alarms) and alarms[0].direction == "up" and alarms[0].alarm_date > start


def main(paths: int = 100, seed: int = 0) -> None:
    broken = np.repeat([0, _BREAK], [_BREAK_DAY, _DAYS_TO_CATCH])
    print("Without the covariate, then with it.")
    for is_weekly, design in product((False, True), DESIGNS):
        rng, quiet, caught = np.random.default_rng(seed), [], []
        for _ in range(paths):
            counts, x = draw(rng, design, np.zeros(_QUIET_DAYS), is_weekly=is_weekly)
            quiet.append([false_alarms(counts, each) for each in ([], [x])])
            counts, x = draw(rng, design, broken, is_weekly=is_weekly)
            caught.append([first_alarm_is_the_break(counts, each) for each in ([], [x])])
        sizes = " ".join(f"{a / n:6.1%}" for a, n in np.sum(quiet, axis=0))
        powers = " ".join(f"{share:4.0%}" for share in np.mean(caught, axis=0))
        name = f"{'weekly' if is_weekly else 'daily'}, {design}"
        print(f"{name:<40} epochs with a false alarm {sizes}; caught {powers}", flush=True)


if __name__ == "__main__":
    typer.run(main)
