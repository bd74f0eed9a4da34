"""Quantiles of the weighted Page-CUSUM's limit, for psi < 1/2.

With u = k / (m + k), the three functionals of Horváth and Trapani's theorem on the Page-CUSUM are
one: the supremum of |W(u) - W(v) (1-u) / (1-v)| / u^psi over v <= u <= share. The share is
H / (m + H): 1 is open-ended, and it tends to 0 for a short horizon. Quantiles here are divided by
share^(1/2 - psi), which keeps them finite at 0.
"""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from rcacore.critical.page_cusum_table import ALPHAS, GAPS, PSIS, SHARES
from rcacore.critical.wiener import range_quantile, weighted_sup_quantile


def page_quantile(psi: float, share: float, alpha: float) -> float:
    if psi == 0 and share == 0:
        return range_quantile(alpha)
    # As psi nears 1/2 the crossings come ever earlier and further apart, so the gap closes.
    gaps = np.concatenate([GAPS, np.zeros_like(GAPS[:1])]) / 1000
    for nodes, point in (((*PSIS, 0.5), psi), (SHARES, share), (np.log(ALPHAS), math.log(alpha))):
        gaps = CubicSpline(nodes, gaps)(point)
    return two_cusums_quantile(psi, alpha) + float(gaps)


def two_cusums_quantile(psi: float, alpha: float) -> float:
    """The quantile if rises and falls were independent, and the share were 0.

    By Lévy's theorem, W's rise above its minimum is distributed as |W|, and so is its fall.
    """
    return weighted_sup_quantile(psi, 1 - math.sqrt(1 - alpha))
