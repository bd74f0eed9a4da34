"""The ex-post test's size and power at a nominal 5%, for several rules of trimming.

python -m benchmarks.ex_post [--paths N] [--seed N]
"""

import math
from collections.abc import Callable
from typing import get_args

import numpy as np
import typer

from rcacore import simulate
from rcacore.paper.regression import Regression
from rcacore.paper.renyi import KAPPAS, trimming_of_test, vote_on_break
from rcacore.paper.simulation import Case
from rcacore.support.arrays import Floats

_RULES: dict[str, Callable[[int], int]] = {
    "ln N": lambda count: math.ceil(math.log(count)),
    "sqrt N": lambda count: math.ceil(math.sqrt(count)),
    "2 sqrt N (ours)": trimming_of_test,
    "(ln N)^2": lambda count: math.ceil(math.log(count) ** 2),
    "N / 10": lambda count: math.ceil(count / 10),
}
_LENGTHS = (50, 100, 200, 400, 800, 1600)
# The lengths of the two regimes.
_BREAKS = ((100, 100), (180, 20))


def rejection_rate(paths: Floats, rule: Callable[[int], int]) -> float:
    none = np.empty((paths.shape[1], 0))
    votes = [vote_on_break(Regression(y, none), 0.05, KAPPAS, rule) for y in paths]
    return float(np.mean([vote is not None for vote in votes]))


def main(paths: int = 4000, seed: int = 0) -> None:
    designs = [(length,) for length in _LENGTHS] + list(_BREAKS)
    print(f"Size at lengths {_LENGTHS}, then power with regimes of {_BREAKS}.")
    for number, case in enumerate(get_args(Case)):
        drawn = [simulate(each, case, paths=paths, seed=[seed, number, *each]) for each in designs]
        for name, rule in _RULES.items():
            rates = " ".join(f"{rejection_rate(each.y, rule):6.1%}" for each in drawn)
            print(f"case {case:<4}{name:<18}{rates}", flush=True)


if __name__ == "__main__":
    typer.run(main)
