"""Simulate the Page-CUSUM's limit, which rcacore/critical/page_cusum.py describes.

A path seen on a grid misses its extremes. So the grid is even in log time, which resolves the
start, and each extreme is moved out by `_OVERSHOOT`. An even grid of 1,000 steps would put the
quantile 0.09 too low at psi = 0.45.

python -m benchmarks.page_cusum_table write    rewrites rcacore/critical/page_cusum_table.py
python -m benchmarks.page_cusum_table check    measures its error, on other paths and a finer grid
"""

import math
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import typer

from rcacore.critical import page_cusum_table
from rcacore.critical.page_cusum import page_quantile, two_cusums_quantile
from rcacore.support.arrays import Floats

_PSIS = (0.0, 0.15, 0.3, 0.38, 0.43, 0.46, 0.48, 0.49)
_SHARES = (0.0, 0.2, 0.4, 0.6, 0.75, 0.9, 1.0)
_ALPHAS = (0.001, 0.01, 0.05, 0.2)
# The share that stands in for 0, and the log time before which psi = 0.49 all but never crosses.
_SMALLEST_SHARE, _EARLIEST_LOG_TIME = 1e-4, -70.0
# A grid misses a path's extremes by this many deviations of a step: -zeta(1/2) / sqrt(2 pi).
_OVERSHOOT = 0.5826
_BATCH = 10_000
_LEVELS = np.linspace(0, 8, 8001)

app = typer.Typer(add_completion=False)


def simulate_quantiles(
    psis: Sequence[float],
    shares: Sequence[float],
    alphas: Sequence[float],
    *,
    paths: int,
    log_step: float,
    seed: int,
) -> Floats:
    """Simulate the limit's quantiles by psi, share and alpha. The shares must rise."""
    count = partial(count_exceedances, psis, shares, log_step)
    with ProcessPoolExecutor() as pool:
        seeds = np.random.SeedSequence(seed).spawn(math.ceil(paths / _BATCH))
        counts = sum(pool.map(count, seeds), np.zeros(1))
    return quantiles_of(counts, alphas)


def quantiles_of(counts: Floats, alphas: Sequence[float]) -> Floats:
    return np.apply_along_axis(
        lambda above: np.interp(alphas, above[::-1] / above[0], _LEVELS[::-1]), -1, counts
    )


def count_exceedances(
    psis: Sequence[float], shares: Sequence[float], log_step: float, seed: np.random.SeedSequence
) -> Floats:
    """How many paths of one batch pass each level, by psi and share."""
    rng = np.random.default_rng(seed)
    powers = 0.5 - np.array(psis, dtype=np.float32)[:, np.newaxis]
    counts = np.zeros((len(psis), len(shares), len(_LEVELS)))
    # Each is divided by sqrt(u), and each supremum by u^(1/2 - psi), so that all stay near 1.
    path = rng.standard_normal(_BATCH, dtype=np.float32)
    lowest, highest = np.minimum(path, 0), np.maximum(path, 0)
    suprema = np.zeros((len(psis), _BATCH), dtype=np.float32)

    marks = [_EARLIEST_LOG_TIME, *(math.log(max(share, _SMALLEST_SHARE)) for share in shares)]
    for column, (first, last) in enumerate(pairwise(marks)):
        times = np.linspace(first, last, math.ceil((last - first) / log_step) + 1)
        for before, now in pairwise(times.tolist()):
            kept, deviation = math.exp((before - now) / 2), math.sqrt(-math.expm1(before - now))
            path = kept * path + deviation * rng.standard_normal(_BATCH, dtype=np.float32)
            shrink, missed = kept * math.expm1(now) / math.expm1(before), _OVERSHOOT * deviation
            lowest = np.minimum(shrink * lowest, path - missed)
            highest = np.maximum(shrink * highest, path + missed)
            suprema *= np.exp(powers * (before - now))
            np.maximum(suprema, np.maximum(path - lowest, highest - path) + missed, out=suprema)
        counts[:, column] = [_BATCH - np.searchsorted(np.sort(row), _LEVELS) for row in suprema]
    return counts


@app.command()
def write(paths: int = 8_000_000, log_step: float = 0.01, seed: int = 0) -> None:
    quantiles = simulate_quantiles(
        _PSIS, _SHARES, _ALPHAS, paths=paths, log_step=log_step, seed=seed
    )
    known = np.array([[two_cusums_quantile(psi, alpha) for alpha in _ALPHAS] for psi in _PSIS])
    gaps = np.rint(1000 * (quantiles - known[:, np.newaxis])).astype(int).tolist()
    blocks = "".join(
        "    (\n" + "".join(f"        {tuple(row)},\n" for row in block) + "    ),\n"
        for block in gaps
    )
    Path(page_cusum_table.__file__).write_text(
        f'"""Written by benchmarks/page_cusum_table.py: {paths:,} paths, log step {log_step}, '
        f'seed {seed}."""\n\n'
        f"PSIS = {_PSIS}\nSHARES = {_SHARES}\nALPHAS = {_ALPHAS}\n"
        "# The Page-CUSUM's quantile less two_cusums_quantile, in thousandths.\n"
        "# By psi, then share, then alpha.\n"
        f"GAPS = (\n{blocks})\n"
    )


@app.command()
def check(paths: int = 4_000_000, log_step: float = 0.005, seed: int = 1) -> None:
    """Mostly between the table's nodes. At psi 0 and share 0, the simulation meets a formula."""
    psis, shares = (
        (0.0, 0.07, 0.25, 0.35, 0.41, 0.45, 0.47, 0.485),
        (0.0, 0.1, 0.5, 0.82, 0.96, 1.0),
    )
    alphas = (0.001, 0.003, 0.01, 0.025, 0.05, 0.1, 0.2)
    simulated = simulate_quantiles(psis, shares, alphas, paths=paths, log_step=log_step, seed=seed)
    ours = [page_quantile(*point) for point in product(psis, shares, alphas)]
    errors = np.reshape(ours, simulated.shape) - simulated
    for alpha, at_alpha in zip(alphas, np.moveaxis(errors, -1, 0), strict=True):
        print(
            f"alpha {alpha}: the table is off by at most {np.abs(at_alpha).max():.4f}, "
            f"and the formula by {abs(at_alpha[0, 0]):.4f}"
        )


if __name__ == "__main__":
    app()
