"""The standardised CUSUM of a series' whitened growth after each candidate break.

The last axis is time. Simulated paths may be stacked before it.
"""

import math
from dataclasses import dataclass

import numpy as np

from rcacore.support.arrays import Bools, Floats, Indexes
from rcacore.support.compiled import compiled


@dataclass(frozen=True, eq=False)
class Scores:
    """A series' whitened growth.

    `innovations` is growth less what the previous growth and the covariates explain. `lambdas` are
    the covariates' effects, and then those of their previous values. `surprises` are the
    innovations in deviations, where volatility is followed. `anchors` are growth itself, times
    1 - rho. A baseline's first one says as much of its mean as several innovations do.
    """

    innovations: Floats
    variances: Floats
    rho: Floats
    lambdas: Floats
    surprises: Floats | None = None
    anchors: Floats | None = None

    @property
    def count(self) -> int:
        return int(self.innovations.shape[-1])

    def since(self, first: int) -> "Scores":
        kept = np.s_[..., first:]
        own = {name: getattr(self, name) for name in ("surprises", "anchors")}
        return Scores(
            self.innovations[kept],
            self.variances[kept],
            self.rho,
            self.lambdas,
            **{name: each[kept] for name, each in own.items() if each is not None},
        )


@dataclass(frozen=True, eq=False)
class Candidates:
    """Changes to test, with a row for each sort and a column for each end.

    Each compares the last `ages` scores with up to `baselines` before them. Growth moves at once,
    or by the same amount at each step if the row `is_gradual`.
    """

    ages: Indexes
    baselines: Indexes
    is_gradual: Bools


def strongest_changes(scores: Scores, ends: Indexes, candidates: Candidates) -> Floats:
    """For the first `ends` scores, the signed t statistic of the best supported candidate."""
    ends, ages, baselines = np.broadcast_arrays(ends, candidates.ages, candidates.baselines)
    firsts = np.maximum(ends - ages, 1)
    rhos = scores.rho.ravel()
    anchors = scores.innovations if scores.anchors is None else scores.anchors
    strongest = _strongest(
        np.ascontiguousarray(np.atleast_2d(scores.innovations)),
        np.ascontiguousarray(np.atleast_2d(scores.variances)),
        np.ascontiguousarray(np.atleast_2d(anchors)),
        np.ones_like(rhos) if scores.anchors is None else (1 + rhos) / (1 - rhos),
        rhos,
        np.maximum(firsts - baselines, 0),
        firsts,
        ends[0].copy(),
        candidates.is_gradual,
    )
    return strongest.reshape(*scores.innovations.shape[:-1], -1)


def shift_statistics(
    scores: Scores,
    ends: Indexes,
    ages: Indexes,
    baseline: int | None = None,
    *,
    is_gradual: bool = False,
) -> Floats:
    """The t statistic of a shift in mean growth over the last `ages` of the first `ends` scores."""
    baselines = np.array([[baseline or scores.count]])
    return strongest_changes(
        scores, ends, Candidates(ages[np.newaxis], baselines, np.array([is_gradual]))
    )


@compiled
def _strongest(
    innovations: Floats,
    variances: Floats,
    anchors: Floats,
    anchor_weights: Floats,
    rhos: Floats,
    starts: Indexes,
    firsts: Indexes,
    ends: Indexes,
    is_gradual: Bools,
) -> Floats:
    """Weighted least squares on an intercept over start:end, and a change from `first` on."""
    strongest = np.zeros((len(innovations), len(ends)))
    for path, rho in enumerate(rhos):
        w, wi, wii, e, ei = _running_sums(innovations[path], variances[path])
        anchor = (anchors[path] - innovations[path, 0]) / math.sqrt(variances[path, 0])
        for column, end in enumerate(ends):
            best_cusum, best_variance = 0.0, 1.0
            for row in range(len(is_gradual)):
                start, first = starts[row, column], firsts[row, column]
                second = first + 1
                # The change shows whole in its first innovation, and as a + b i in the later ones.
                a, b = (1 - (1 - rho) * first, 1 - rho) if is_gradual[row] else (1 - rho, 0.0)
                own, later, moment = w[second] - w[first], w[end] - w[second], wi[end] - wi[second]
                overlap = own + a * later + b * moment
                held = anchor_weights[path] * (w[start + 1] - w[start])
                share = overlap / (held + w[end] - w[start + 1])
                cusum = e[second] - e[first] + a * (e[end] - e[second]) + b * (ei[end] - ei[second])
                cusum -= share * (held * anchor[start] + e[end] - e[start + 1])
                variance = own + a * (a * later + 2 * b * moment) + b * b * (wii[end] - wii[second])
                variance -= share * overlap
                if cusum**2 * best_variance > best_cusum**2 * variance and variance > 0:
                    best_cusum, best_variance = cusum, variance
            strongest[path, column] = best_cusum / math.sqrt(best_variance)
    return strongest


@compiled
def _running_sums(
    innovations: Floats, variances: Floats
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Of the weight times 1, i and i^2, and of the weighted innovation times 1 and i."""
    sums, deviation = np.zeros((5, len(innovations) + 1)), math.sqrt(variances[0])
    for i in range(len(innovations)):
        # Scaled and centred, which changes no statistic and keeps the sums exact enough.
        weight = variances[0] / variances[i]
        weighted = weight * (innovations[i] - innovations[0]) / deviation
        for row, term in enumerate((weight, weight * i, weight * i * i, weighted, weighted * i)):
            sums[row, i + 1] = sums[row, i] + term
    return sums[0], sums[1], sums[2], sums[3], sums[4]
