"""Power and delay beside other monitors, each set to the same false-alarm rate on simulated paths.

pip install -r benchmarks/requirements.txt
python -m benchmarks.peers [--paths N] [--seed N]
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import get_args

import exuber
import numpy as np
import pandas as pd
import typer
from changepoint_online import Focus, Gaussian
from river.drift import PageHinkley

from benchmarks import designs
from benchmarks.samples import prepare_sample
from rcacore.data.transforms import Kind, first_difference, transform
from rcacore.models.building import build_model
from rcacore.options import Method
from rcacore.paper.simulation import Case, simulate
from rcacore.support.arrays import Floats

_FALSE_ALARM_RATE = 0.05


@dataclass(frozen=True)
class Scenario:
    """A simulated change that every monitor is tried on.

    `draw(rng, broken)` gives m + horizon values, of which the last `broken` follow a break.
    """

    kind: Kind
    m: int
    horizon: int
    draw: Callable[[np.random.Generator, int], pd.Series]

    def levels(self, series: pd.Series) -> Floats:
        """Logs where they apply, and counts as a 7-day mean, without which the peers do worse."""
        return transform(series.to_numpy(), self.kind, 7 if self.kind == "counts" else 1)

    def residuals(self, series: pd.Series) -> Floats:
        """Standardised residuals after training: of an AR(1), in growth for a price.

        For counts they are the growth of the 7-day mean, less its mean.
        """
        y = self.levels(series)
        y = y if self.kind == "level" else first_difference(y)
        columns = {
            "level": [y[:-1]],
            "price": [y[:-1], np.ones(len(y) - 1)],
            "counts": [np.ones(len(y) - 1)],
        }
        design, known = np.column_stack(columns[self.kind]), slice(7, self.m - 1)
        errors = y[1:] - design @ np.linalg.lstsq(design[known], y[1:][known])[0]
        standardised: Floats = errors[self.m - 1 :] / errors[known].std()
        return standardised


def _rca(case: Case, rng: np.random.Generator, broken: int) -> pd.Series:
    y = simulate([400 - broken, broken] if broken else 400, case, seed=rng).y
    return pd.Series(y, pd.date_range("2024-01-01", periods=len(y)))


def _counts(
    design: str, old: float, new: float, rng: np.random.Generator, broken: int
) -> pd.Series:
    return designs.counts(rng, design, np.repeat([old, new], [112 - broken, broken]))


def _price(rng: np.random.Generator, broken: int) -> pd.Series:
    return designs.price(rng, "QS", np.repeat([0.01, 0.03], [80 - broken, broken]), rho=0.7)


_SCENARIOS = {
    "counts, flat to +4% a day": Scenario("counts", 56, 56, partial(_counts, "small", 0, 0.04)),
    "counts, +2% to -2% a day": Scenario(
        "counts", 56, 56, partial(_counts, "wandering", 0.02, -0.02)
    ),
    "price, +1% to +3% a quarter": Scenario("price", 40, 40, _price),
} | {
    f"RCA case {case}": Scenario("level", 200, 200, partial(_rca, case)) for case in get_args(Case)
}


def _ours(scenario: Scenario, series: pd.Series) -> Floats:
    # The paper's cases have no lag to model, and the paper's monitor is what they are for.
    method: Method = "paper" if scenario.kind == "level" else "calibrated"
    sample = prepare_sample(series, scenario.kind, (), method=method)
    evidence = build_model(sample).watch(sample.undifferenced, 0, scenario.m, scenario.horizon)
    return evidence.statistics / evidence.critical_value


def _pyexuber(scenario: Scenario, series: pd.Series) -> Floats:
    y, m = scenario.levels(series), scenario.m
    if scenario.kind != "level":
        # It assumes no drift, so the training's is taken out.
        y = y - np.arange(len(y)) * (y[m - 1] - y[7]) / (m - 8)
    result = exuber.monitor_cusum(y, r_star=m, type="kernel")
    # It looks for rises only. The absolute value lets it see falls too.
    ratios: Floats = np.abs(result.stat / result.boundary)[:, 0]
    return ratios


def _focus(scenario: Scenario, series: pd.Series) -> Floats:
    detector, path = Focus(Gaussian(loc=0.0), side="both"), []
    for residual in scenario.residuals(series).tolist():
        detector.update(residual)
        path.append(detector.statistic())
    return np.array(path)


def _river(scenario: Scenario, series: pd.Series) -> Floats:
    detector, path = PageHinkley(min_instances=1, delta=0.5, threshold=np.inf, mode="both"), []
    # It compares with its own running mean, so it is first shown the training's, which is zero.
    for residual in [0.0] * scenario.m + scenario.residuals(series).tolist():
        detector.update(residual)
        # The statistic is not public, and one pass with it replaces a search over thresholds.
        rise = detector._sum_increase - detector._min_increase
        path.append(max(rise, detector._max_decrease - detector._sum_decrease))
    return np.array(path[scenario.m :])


_MONITORS = {"rcawatch": _ours, "pyexuber": _pyexuber, "FOCuS": _focus, "river": _river}


def power_and_delay(statistics: Sequence[Floats], threshold: float, broken: int) -> str:
    """Among the paths with no alarm before the break."""
    crossed = np.array(statistics) > threshold
    after = crossed[~crossed[:, :-broken].any(axis=1), -broken:]
    delays = after.argmax(axis=1)[after.any(axis=1)] + 1
    return f"{len(delays) / len(after):.2f}" + (f", {np.median(delays):g}" if len(delays) else "")


def main(paths: int = 1000, seed: int = 0) -> None:
    """Prints the share of breaks caught within the horizon, and their median delay in steps."""
    rng = np.random.default_rng(seed)
    print("| Simulated change | Break at step |", " | ".join(_MONITORS), "|")
    for name, scenario in _SCENARIOS.items():
        quiet = [scenario.draw(rng, 0) for _ in range(paths)]
        thresholds = {
            tool: float(
                np.quantile([watch(scenario, each).max() for each in quiet], 1 - _FALSE_ALARM_RATE)
            )
            for tool, watch in _MONITORS.items()
        }
        for broken in (scenario.horizon, scenario.horizon // 2):
            changed = [scenario.draw(rng, broken) for _ in range(paths)]
            cells = [
                power_and_delay(
                    [watch(scenario, each) for each in changed], thresholds[tool], broken
                )
                for tool, watch in _MONITORS.items()
            ]
            print(f"| {name} | {scenario.horizon - broken} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    typer.run(main)
