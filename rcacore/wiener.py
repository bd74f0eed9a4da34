"""Quantiles of sup |W(u)| / u^psi over 0 < u <= 1, for a Wiener process W and psi < 1/2.

By Brownian scaling, the supremum passes c exactly when |W(t)| first meets t^psi before
t = c^(-1 / (1/2 - psi)). One first-passage density therefore gives every quantile. It solves
a Volterra equation of the second kind, here on a grid in log time, so there is neither
simulation error nor the downward bias of a discretised path.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import solve_triangular

from rcacore.arrays import Floats

# Nearer to 1/2, the grid would need more nodes than is quick to solve.
LARGEST_PSI = 0.49
_HIGHEST_LEVEL, _LOWEST_LEVEL = 6.5, 1.2
_NODES = 400


def weighted_sup_quantile(psi: float, tail: float) -> float:
    """The level that the supremum passes with probability `tail`, to within 0.003."""
    levels, tails = _tail_probabilities(psi)
    return float(np.interp(np.log(tail), np.log(tails), levels))


@lru_cache(maxsize=32)
def _tail_probabilities(psi: float) -> tuple[Floats, Floats]:
    levels = np.geomspace(_HIGHEST_LEVEL, _LOWEST_LEVEL, _NODES)
    log_step = np.log(levels[0] / levels[1]) / (0.5 - psi)

    # Each row is rescaled so that its own time is 1 and its boundary is its level.
    now, before = np.tril_indices(_NODES, k=-1)
    earlier_time = np.exp((before - now) * log_step)
    earlier_boundary = levels[now] * earlier_time**psi
    kernel = np.zeros((_NODES, _NODES))
    for side in (1.0, -1.0):
        kernel[now, before] += _flux(levels[now], side * earlier_boundary, 1 - earlier_time, psi)

    unconditional = 2 * _flux(levels, np.zeros(_NODES), np.ones(_NODES), psi)
    density = solve_triangular(log_step * kernel, unconditional, lower=True, unit_diagonal=True)
    return levels, log_step * (np.cumsum(density) - density / 2)


def _flux(level: Floats, start: Floats, elapsed: Floats, psi: float) -> Floats:
    """The rate of crossing the upper boundary at time 1, for a path from `start`."""
    gap = level - start
    density: Floats = np.exp(-(gap**2) / (2 * elapsed)) / np.sqrt(2 * np.pi * elapsed)
    return (gap / elapsed - psi * level) * density
