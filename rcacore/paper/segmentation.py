"""Binary segmentation: split at the strongest break, then test each side."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rcacore.errors import DataError, SettingError
from rcacore.options import Settings, check_option
from rcacore.paper.fit import fewest_observations, fit_window
from rcacore.paper.inputs import check_input
from rcacore.paper.regression import Regression, check_rank
from rcacore.paper.renyi import KAPPAS, Vote, vote_on_break
from rcacore.support.arrays import Floats

# With n scores the statistic cannot pass sqrt(n), so shorter segments never reject at 5%.
_SHORTEST_SEGMENT = 8


@dataclass(frozen=True)
class Break:
    """A change in beta, found with hindsight.

    `index` is the position in `y` of the old regime's last observation. `order` is 1 for the break
    found first. `votes` counts the kappas whose test rejected.
    """

    index: int
    order: int
    votes: int


@dataclass(frozen=True, eq=False)
class Segmentation:
    """The breaks in time order. `dates` is the index of `y`, if it had one."""

    breaks: tuple[Break, ...]
    dates: pd.Index | None = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        """A row for each break, indexed by date if `y` was."""
        rows = map(astuple, self.breaks)
        frame = pd.DataFrame(rows, columns=["position", "order", "votes"], dtype=np.intp)
        return frame if self.dates is None else frame.set_axis(self.dates[frame["position"]])


def segment(
    y: ArrayLike,
    *,
    x: ArrayLike | None = None,
    alpha: float = Settings.alpha,
    kappas: Sequence[float] = KAPPAS,
) -> Segmentation:
    """Find the breaks in beta over a whole series, with hindsight.

    Parameters
    ----------
    y : the series, already transformed.
    x : covariates, a row for each value of `y`.
    alpha : the chance that each test names a false break.
    kappas : the Rényi weights that vote, each above 1/2 and up to 1.

    Examples
    --------
    >>> from rcacore import simulate
    >>> y = simulate([80, 80], "II", sigma1=0.01, burn_in=100, seed=0).y
    >>> [each.index for each in segment(y).breaks]
    [79]
    """
    given = check_input(y, x)
    window = given.window
    check_option("alpha", alpha)
    if not len(kappas) or not all(0.5 < kappa <= 1 for kappa in kappas):
        raise SettingError(f"Give one or more kappas above 0.5 and up to 1, not {kappas}.")
    check_length(len(window), window.x)
    check_rank(window, given.names)
    # A flat stretch within the series just has no break, but a flat series cannot be tested.
    fit_window(window)
    return Segmentation(find_breaks(window, alpha, kappas), given.dates)


def check_length(length: int, x: Floats, warm_up: int = 0) -> None:
    needed = max(warm_up, _shortest_segment(x))
    if length < needed:
        raise DataError(f"Segmenting needs at least {needed} observations, but has {length}.")


def find_breaks(
    window: Regression, alpha: float, kappas: Sequence[float] = KAPPAS
) -> tuple[Break, ...]:
    """Segment checked arrays. A series too short to test has no breaks."""

    def vote(start: int, stop: int) -> Vote | None:
        if stop - start < _shortest_segment(window.x):
            return None
        return vote_on_break(window[start:stop], alpha, kappas)

    return split_repeatedly(len(window), vote)


def split_repeatedly(length: int, test: Callable[[int, int], Vote | None]) -> tuple[Break, ...]:
    """Binary segmentation by any test.

    `test(start, stop)` names the strongest break in that segment, counting from `start`.
    """
    found: list[Break] = []
    untested = deque([(0, length)])
    while untested:
        start, stop = untested.popleft()
        if (vote := test(start, stop)) is not None:
            index = start + vote.index
            found.append(Break(index, len(found) + 1, vote.votes))
            untested.extend([(start, index + 1), (index + 1, stop)])
    return tuple(sorted(found, key=lambda each: each.index))


def _shortest_segment(x: Floats) -> int:
    return max(_SHORTEST_SEGMENT, fewest_observations(x.shape[1]))
