"""The ex-post test for one break in beta: heteroskedasticity-robust, with Rényi weights.

Horváth and Trapani (2023), Journal of Business & Economic Statistics,
doi:10.1080/07350015.2022.2120485.

On a segment with N scores s from its own fit, let w(k) be the share of the sum of
y[i-1]^2 / (1 + y[i-1]^2) that lies in the first k, and V(k) the sum of the first k squared scores.
With t = k/N and r = ceil(2 sqrt N), at most N/3:

    z(k) = |s[1] + ... + s[k]| / sqrt((1 - w(k))^2 V(k) + w(k)^2 (V(N) - V(k)))
    T    = max over r <= k <= N-r of (r / (N t (1-t)))^(kappa - 1/2) z(k)

Each kappa rejects above the sqrt(1 - alpha) quantile of the supremum of |W(u)| / u^(1-kappa).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median_low, multimode

import numpy as np

from rcacore.critical.wiener import weighted_sup_quantile
from rcacore.errors import FlatWindowError
from rcacore.paper.fit import fit_window, information, scores
from rcacore.paper.regression import Regression
from rcacore.support.arrays import Floats

KAPPAS = (0.51, 0.55, 0.65, 0.75, 0.85, 1.0)


@dataclass(frozen=True)
class Vote:
    """A break that the tests have named.

    `index` is the last observation of the old regime; `votes` counts the rejecting kappas.
    """

    index: int
    votes: int


def trimming(observations: int) -> int:
    """How close to either end of a segment a break can be placed."""
    return math.ceil(math.log(observations - 1))


def trimming_of_test(count: int) -> int:
    """How many of a segment's `count` scores the test leaves out at each end.

    The limit needs many scores at each end: with ln N of them, the test almost never rejects.
    `benchmarks/ex_post.py` measures the size and power of this rule beside others.
    """
    return math.ceil(2 * math.sqrt(count))


def vote_on_break(
    window: Regression,
    alpha: float,
    kappas: Sequence[float],
    trim_rule: Callable[[int], int] = trimming_of_test,
) -> Vote | None:
    """The break that most of the rejecting tests name, if more than half of them reject."""
    try:
        standardised = _standardised_cusum(window)
    except FlatWindowError:
        return None
    count = len(window) - 1
    trim = min(trim_rule(count), count // 3)
    # A break inside the trimmed ends can still reject, and must not be dated at their edge.
    nearest = min(trimming(len(window)), trim)
    candidates = np.arange(nearest, count - nearest + 1)
    is_tested = (candidates >= trim) & (candidates <= count - trim)
    balance = candidates / count * (1 - candidates / count)
    # The limit is the larger of two independent suprema, one for each end of the segment.
    tail = 1 - math.sqrt(1 - alpha)

    named = []
    for kappa in kappas:
        weighted = (trim / count / balance) ** (kappa - 0.5) * standardised[candidates - 1]
        if weighted[is_tested].max() > weighted_sup_quantile(1 - kappa, tail):
            named.append(int(candidates[weighted.argmax()]))
    if 2 * len(named) <= len(kappas):
        return None
    return Vote(median_low(multimode(named)), len(named))


def _standardised_cusum(window: Regression) -> Floats:
    own_scores = scores(window, fit_window(window))
    weight, variance = np.cumsum(information(window)), np.cumsum(own_scores**2)
    share = weight / weight[-1]
    spread = np.sqrt((1 - share) ** 2 * variance + share**2 * (variance[-1] - variance))
    # A run of zeros at either end has no spread, and no evidence either.
    evidence = np.abs(np.cumsum(own_scores))
    standardised: Floats = np.divide(evidence, spread, out=np.zeros_like(spread), where=spread > 0)
    return standardised
