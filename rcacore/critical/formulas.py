"""Critical values that have a formula. The monitor's are in Horváth and Trapani, section 3.1."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from rcacore.support.arrays import Floats


@lru_cache(maxsize=4096)
def bridge_critical_value(trim: float, alpha: float) -> float:
    """The critical value of the standardised CUSUM with hindsight.

    A share `trim` at each end is left out.
    """
    return _vostrikova_root(2 * math.log((1 - trim) / trim), alpha)


@lru_cache(maxsize=1024)
def window_critical_value(shortest: int, longest: int, horizon: int, alpha: float) -> float:
    """The critical value of the largest standardised sum of the last few scores.

    They number `shortest` to `longest`. Siegmund and Venkatraman (1995), Annals of Statistics 23,
    255-271, with their integral over the lengths kept as a sum, which matters when there are few.
    """
    lengths = np.arange(shortest, longest + 1)

    def excess(threshold: float) -> float:
        half = threshold / np.sqrt(lengths) / 2
        overshoot = (ndtr(half) - 0.5) / half / (half * ndtr(half) + _density(half))
        rate = threshold**3 * _density(threshold) / 2 * np.square(overshoot / lengths).sum()
        return -math.expm1(-horizon * rate) - alpha

    # Few long windows are nearly one test, for which the approximation is too low.
    single_test = -float(ndtri(alpha / 2))
    lowest = max(single_test, math.sqrt(3))
    return float(brentq(excess, lowest, 10.0)) if excess(lowest) > 0 else lowest


def _density(threshold: ArrayLike) -> Floats:
    density: Floats = np.exp(-np.square(threshold) / 2) / math.sqrt(2 * math.pi)
    return density


def darling_erdos(horizon: int, alpha: float) -> float:
    log_log = math.log(math.log(horizon))
    gumbel = -math.log(-math.log1p(-alpha))
    return (gumbel + 2 * log_log + 0.5 * math.log(log_log / math.pi)) / math.sqrt(2 * log_log)


def vostrikova(horizon: int, alpha: float) -> float:
    trim = math.sqrt(math.log(horizon))
    return _vostrikova_root(math.log((horizon + trim) / (2 * trim)), alpha)


def _vostrikova_root(span: float, alpha: float) -> float:
    def excess(threshold: float) -> float:
        return float(_density(threshold)) * (threshold * span + (4 - span) / threshold) - alpha

    # The tail is 0.97 at threshold 1 whatever the horizon, so this brackets the larger root.
    return float(brentq(excess, 1.0, 10.0))
