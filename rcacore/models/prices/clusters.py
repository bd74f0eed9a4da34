"""Follow the volatility of a daily or weekly series, which comes in clusters with fat tails."""

import math

import numpy as np

from rcacore.support.arrays import Floats
from rcacore.support.compiled import compiled

# The share of the variance that follows the latest values, and the newest one's weight in it.
_CLUSTER_SHARE, _CLUSTER_RATE = 0.75, 0.08
# The newest value's weight in the mean that a surprise is measured from.
_MEAN_RATE = 0.05
# Beyond this many deviations, a larger move says no more about growth.
_LARGEST_INFLUENCE = 2.0
# The simulated GARCH(1, 1), with values usual for a market's daily returns.
_ARCH, _GARCH = 0.07, 0.91


@compiled
def follow_clusters(innovations: Floats, usual: Floats, known: int) -> tuple[Floats, Floats]:
    """The variance to weigh each innovation by, and its surprise in deviations.

    There is a row for each path. `usual` are the variances over the long run. The surprise is
    measured by earlier values alone. A large one raises its own variance, as Huber's weights do.
    """
    variances, surprises = np.empty_like(innovations), np.empty_like(innovations)
    for path in range(len(innovations)):
        mean, latest = innovations[path, : min(known, 20)].mean(), usual[path, 0]
        for step in range(innovations.shape[1]):
            variance = usual[path, step] + _CLUSTER_SHARE * (latest - usual[path, step])
            gap = innovations[path, step] - mean
            surprise = gap / math.sqrt(variance) if variance > 0 else 0.0
            variances[path, step] = variance * max(abs(surprise) / _LARGEST_INFLUENCE, 1.0)
            surprises[path, step] = surprise
            mean += _MEAN_RATE * gap
            latest += _CLUSTER_RATE * (gap**2 - latest)
    return variances, surprises


@compiled
def make_clusters(shocks: Floats) -> Floats:
    """Independent shocks of variance 1, a row for each path, as a GARCH of the same variance."""
    clustered = np.empty_like(shocks)
    for path in range(len(shocks)):
        variance = 1.0
        for step in range(shocks.shape[1]):
            clustered[path, step] = math.sqrt(variance) * shocks[path, step]
            variance = 1 - _ARCH - _GARCH + _ARCH * clustered[path, step] ** 2 + _GARCH * variance
    return clustered
