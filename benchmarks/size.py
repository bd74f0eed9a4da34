"""How often `monitor` raises a false alarm at a nominal 5%, on the paper's 36 simulated designs.

python -m benchmarks.size [--critical NAME] [--paths N] [--seed N]
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import get_args

import numpy as np
import typer

from rcacore import monitor_many, simulate
from rcacore.options import Critical
from rcacore.paper.simulation import Case

# Each is a case, a training length, and the horizon as a multiple of that length.
_DESIGNS = list(product(get_args(Case), (50, 100, 200), (0.5, 1, 2, 4)))


def measure_size(number: int, critical: Critical, paths: int, seed: int) -> float:
    case, m, multiple = _DESIGNS[number]
    horizon = int(m * multiple)
    series = simulate(m + horizon, case, paths=paths, seed=[seed, number]).y
    return float(
        np.mean(monitor_many(series, m, horizon=horizon, critical=critical).alarm_step > 0)
    )


def main(critical: Critical = "bootstrap", paths: int = 2000, seed: int = 0) -> None:
    measure, sizes = partial(measure_size, critical=critical, paths=paths, seed=seed), []
    with ProcessPoolExecutor() as pool:
        measured = pool.map(measure, range(len(_DESIGNS)))
        for (case, m, multiple), size in zip(_DESIGNS, measured, strict=True):
            print(f"case {case}, m {m}, horizon {m * multiple:g}: {size:.2%}", flush=True)
            sizes.append(size)
    print(f"lowest {min(sizes):.2%}, mean {np.mean(sizes):.2%}, highest {max(sizes):.2%}")


if __name__ == "__main__":
    typer.run(main)
