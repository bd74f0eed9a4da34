"""Binary segmentation: split at the strongest break, then test each side."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from rcacore.arrays import Floats, as_covariates, as_series
from rcacore.critical_values import DEFAULT_ALPHA, check_alpha
from rcacore.errors import DataError, SettingError
from rcacore.fit import fewest_observations
from rcacore.renyi import KAPPAS, vote_on_break
from rcacore.wiener import LARGEST_PSI

# With n scores the statistic cannot pass sqrt(n), so shorter segments never reject at 5%.
_SHORTEST_SEGMENT = 8


@dataclass(frozen=True)
class Break:
    """`index` is the position in `y` of the old regime's last observation.

    `order` is 1 for the break found first. `votes` counts the kappas whose test rejected.
    """

    index: int
    order: int
    votes: int


@dataclass(frozen=True)
class Segmentation:
    """The breaks in time order."""

    breaks: tuple[Break, ...]


def segment(
    y: ArrayLike,
    *,
    x: ArrayLike | None = None,
    alpha: float = DEFAULT_ALPHA,
    kappas: Sequence[float] = KAPPAS,
) -> Segmentation:
    """Find the breaks in beta over a whole series, with hindsight.

    Parameters
    ----------
    y : the series, already transformed.
    x : covariates, a row for each value of `y`.
    alpha : the level of each test.
    kappas : the Rényi weights that vote, each from 0.51 to 1.
    """
    values = as_series(y)
    covariates = as_covariates(x, len(values))
    check_alpha(alpha)
    if not kappas or not all(1 - LARGEST_PSI <= kappa <= 1 for kappa in kappas):
        raise SettingError(f"Give one or more kappas from {1 - LARGEST_PSI} to 1, not {kappas}.")
    needed = _shortest_segment(covariates)
    if len(values) < needed:
        raise DataError(f"Segmenting needs at least {needed} observations, but has {len(values)}.")
    return Segmentation(find_breaks(values, covariates, alpha, kappas))


def find_breaks(
    y: Floats, x: Floats, alpha: float, kappas: Sequence[float] = KAPPAS
) -> tuple[Break, ...]:
    """`segment` for checked arrays. A series too short to test has no breaks."""
    found: list[Break] = []
    untested = deque([(0, len(y))])
    while untested:
        start, stop = untested.popleft()
        if stop - start < _shortest_segment(x):
            continue
        vote = vote_on_break(y[start:stop], x[start:stop], alpha, kappas)
        if vote is not None:
            index = start + vote.index
            found.append(Break(index, len(found) + 1, vote.votes))
            untested.extend([(start, index + 1), (index + 1, stop)])
    return tuple(sorted(found, key=lambda each: each.index))


def _shortest_segment(x: Floats) -> int:
    return max(_SHORTEST_SEGMENT, fewest_observations(x.shape[1]))
