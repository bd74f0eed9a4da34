"""Quantiles of sup |W(u)| / u^psi over 0 < u <= 1, for a Wiener process W and psi < 1/2.

By Brownian scaling, the supremum passes c exactly when |W(t)| first meets t^psi before
t = c^(-1 / (1/2 - psi)). One first-passage density therefore gives every quantile. It solves
a Volterra equation of the second kind, here on a grid in log time, so there is neither
simulation error nor the downward bias of a discretised path.

At psi = 0 the reflection principle is exact. Above 0.49, the quantile comes from the rate at which
an Ornstein-Uhlenbeck process leaves a slowly widening band.
"""

import math
from functools import cache, lru_cache

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import brentq
from scipy.special import hyp1f1, ndtr

from rcacore.support.arrays import Floats, Indexes

# Nearer to 1/2 the grid would need too many nodes, but an expansion is as good by then.
_LARGEST_SOLVED_PSI = 0.49
_HIGHEST_THRESHOLD, _LOWEST_THRESHOLD = 6.5, 1.2
_NODES = 400
_REFLECTIONS = np.arange(1, 30)


@lru_cache(maxsize=256)
def weighted_sup_quantile(psi: float, tail: float) -> float:
    """The threshold that the supremum passes with probability `tail`, to within 0.003."""
    if psi == 0:
        return _series_quantile(4, 2 * _REFLECTIONS - 1, tail)
    thresholds, tails = _tail_probabilities(psi) if psi <= _LARGEST_SOLVED_PSI else _slow_tails(psi)
    return float(np.interp(np.log(tail), np.log(tails), thresholds))


def range_quantile(tail: float) -> float:
    """The exact quantile of max W - min W over 0 <= u <= 1, by Feller's series."""
    return _series_quantile(8 * _REFLECTIONS, _REFLECTIONS, tail)


def _series_quantile(weights: Indexes | int, multiples: Indexes, tail: float) -> float:
    """The quantile of an alternating sum of normal tails, taken at these multiples of it."""
    signed = weights * (-1.0) ** (_REFLECTIONS - 1)
    return float(brentq(lambda threshold: signed @ ndtr(-multiples * threshold) - tail, 1.0, 10.0))


@lru_cache(maxsize=32)
def _tail_probabilities(psi: float) -> tuple[Floats, Floats]:
    thresholds = np.geomspace(_HIGHEST_THRESHOLD, _LOWEST_THRESHOLD, _NODES)
    log_step = np.log(thresholds[0] / thresholds[1]) / (0.5 - psi)

    # Each row is rescaled so that its own time is 1 and its boundary is its threshold.
    now, before = np.tril_indices(_NODES, k=-1)
    earlier_time = np.exp((before - now) * log_step)
    earlier_boundary = thresholds[now] * earlier_time**psi
    kernel = np.zeros((_NODES, _NODES))
    for side in (1.0, -1.0):
        kernel[now, before] += _flux(
            thresholds[now], side * earlier_boundary, 1 - earlier_time, psi
        )

    unconditional = 2 * _flux(thresholds, np.zeros(_NODES), np.ones(_NODES), psi)
    density = solve_triangular(log_step * kernel, unconditional, lower=True, unit_diagonal=True)
    return thresholds, log_step * (np.cumsum(density) - density / 2)


def _flux(threshold: Floats, start: Floats, elapsed: Floats, psi: float) -> Floats:
    """The rate of crossing the upper boundary at time 1, for a path from `start`."""
    gap = threshold - start
    density: Floats = np.exp(-(gap**2) / (2 * elapsed)) / np.sqrt(2 * np.pi * elapsed)
    return (gap / elapsed - psi * threshold) * density


def _slow_tails(psi: float) -> tuple[Floats, Floats]:
    """Thresholds and their tails when psi is near 1/2.

    In log time, W(u) / sqrt(u) is an Ornstein-Uhlenbeck process, and the boundary moves so slowly
    that it is crossed at the rate for a fixed one. The 2 is the first correction for its slope.
    """
    thresholds, hazards = _cumulative_exit_rates()
    return thresholds, -np.expm1(-hazards * (1 / (0.5 - psi) + 2))


@cache
def _cumulative_exit_rates() -> tuple[Floats, Floats]:
    """Falling thresholds, and the exit rate integrated over the log thresholds above each."""

    def exit_rate(threshold: float) -> float:
        """The lowest eigenvalue of the process, killed at -threshold and threshold."""
        return math.exp(brentq(lambda log: hyp1f1(-math.exp(log), 0.5, threshold**2 / 2), -70, 0))

    # The highest threshold serves the last float below 1/2.
    thresholds = np.geomspace(11, 2, _NODES)
    rates = np.array([exit_rate(threshold) for threshold in thresholds])
    return thresholds[1:], np.log(thresholds[0] / thresholds[1]) * np.cumsum(
        rates[1:] + rates[:-1]
    ) / 2
