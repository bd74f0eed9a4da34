"""Simulated RCA series, by the designs of Horváth and Trapani, section 5."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rcacore.errors import SettingError
from rcacore.support.arrays import Floats
from rcacore.support.checks import check_choice, check_count

Case = Literal["I", "II", "III"]

# Beta, beta after a break, and the deviation of e2. The later betas are those that reproduce the
# paper's power tables; docs/replication.md says where its text differs.
_CASES: dict[Case, tuple[float, float, float]] = {
    "I": (0.5, 0.75, math.sqrt(0.5)),
    "II": (1.05, 0.95, math.sqrt(0.1)),
    "III": (1.0, 1.1, math.sqrt(0.1)),
}


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated values and the truth behind them. `x` is None without covariates.

    Each of `breaks` is the position of an old regime's last value, as `segment` reports it.
    `betas` has an entry for each regime.
    """

    y: Floats
    x: Floats | None
    breaks: tuple[int, ...]
    betas: tuple[float, ...]


def simulate(
    lengths: int | Sequence[int],
    case: Case = "I",
    *,
    betas: Sequence[float] | None = None,
    lambdas: Sequence[float] = (),
    sigma1: float = 0.1,
    sigma2: float | None = None,
    burn_in: int = 1000,
    paths: int | None = None,
    seed: int | Sequence[int] | np.random.Generator | None = None,
) -> Simulation:
    """Draw y[i] = (beta + e1[i]) y[i-1] + lambda'x[i] + e2[i], with normal errors.

    Parameters
    ----------
    lengths : the number of values, or that of each regime. [m, horizon] is the paper's
        alternative, a break at the training's end.
    case : the paper's design, which sets `betas` and `sigma2`. "I" is stationary, with beta going
        from 0.5 to 0.75; "II" is explosive, 1.05 to 0.95; "III" is near a unit root, 1 to 1.1.
        Further regimes alternate between the two.
    betas : one for each regime, in place of the case's.
    lambdas : the effects of independent standard normal covariates. The paper's is [1].
    sigma1, sigma2 : the standard deviations of e1 and e2.
    burn_in : how many values of the first regime to discard, from a start at 0.
    paths : how many series to draw, each in a row, as `monitor_many` takes them.
    seed : for numpy.random.default_rng.

    Examples
    --------
    >>> simulate([200, 100], "III", seed=0).breaks
    (199,)
    """
    check_choice("case", case, _CASES)
    *usual_betas, usual_sigma2 = _CASES[case]
    counts = [check_count("Each of lengths", each, 1) for each in np.ravel(lengths).tolist()]
    by_regime = np.resize(usual_betas, len(counts)) if betas is None else np.ravel(betas)
    if not counts or len(by_regime) != len(counts):
        raise SettingError(f"Give a length and a beta for each regime, not {lengths} and {betas}.")
    sigma2, effects = usual_sigma2 if sigma2 is None else sigma2, np.ravel(lambdas)
    if not np.isfinite([*by_regime, *effects, sigma1, sigma2]).all() or min(sigma1, sigma2) < 0:
        raise SettingError("betas, lambdas and the sigmas must be finite, and no sigma negative.")
    burn_in = check_count("burn_in", burn_in, 0)
    width = 1 if paths is None else check_count("paths", paths, 1)

    rng = np.random.default_rng(seed)
    means = np.repeat(by_regime, [burn_in + counts[0], *counts[1:]])
    e1, e2 = rng.standard_normal((len(means), 2, width)).swapaxes(0, 1)
    x = rng.standard_normal((len(means), width, len(effects)))
    y = _recur(means[:, np.newaxis] + sigma1 * e1, sigma2 * e2 + x @ effects)

    y, x = (np.ascontiguousarray(each[burn_in:].swapaxes(0, 1)) for each in (y, x))
    if paths is None:
        y, x = y[0], x[0]
    breaks = np.cumsum(counts)[:-1][np.diff(by_regime) != 0] - 1
    return Simulation(
        y, x if len(effects) else None, tuple(breaks.tolist()), tuple(by_regime.tolist())
    )


def _recur(slopes: Floats, pushes: Floats) -> Floats:
    """y[i] = slopes[i] y[i-1] + pushes[i], from 0."""
    y = pushes.copy()
    with np.errstate(over="ignore", invalid="ignore"):
        for step in range(1, len(y)):
            y[step] += slopes[step] * y[step - 1]
    if not np.isfinite(y[-1]).all():
        raise SettingError(
            "The series grows past 1e308, the largest float. Shorten it or burn_in, or lower beta."
        )
    return y
