"""The trend's test: weigh three regimes of growth against each other, a value at a time.

In each the level wanders, and is seen with error. A flat series has no growth, a steady one has a
growth that barely drifts, and a changing one a growth that drifts fast and fades. Each regime has a
Kalman filter, and at every step they are mixed by the chance of a switch: an interacting multiple
model filter.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rcacore.support.arrays import Floats
from rcacore.support.compiled import compiled
from rcacore.trend.readings import Readings

# In wanders: a new move's growth over a period, which is also a changing series' drift in growth
# over a period; and a steady series' drift.
_MOVE_SIZE, _STEADY_DRIFT = 2.25, 0.25
# The regime is drawn again once in this many periods: flat, steady or changing, by these shares.
_REGIME_PERIODS = 10.0
_SHARES = (0.1, 0.3, 0.6)
# The rate, by the period, at which a changing series' growth fades. A burst seldom lasts.
_FADING = 0.25


@dataclass(frozen=True, eq=False)
class Beliefs:
    """On each date, the chance that the series is rising or falling, and its growth a day.

    `error` is the standard error of `growth`. All are NaN where the noise is not known.
    """

    rising: Floats
    falling: Floats
    growth: Floats
    error: Floats


class _State(NamedTuple):
    """One regime's estimate. Time is in periods, and a flat series has no growth."""

    level: float
    growth: float
    level_variance: float
    covariance: float
    growth_variance: float


def weigh_regimes(days: Floats, readings: Readings, first: int) -> Beliefs:
    """Find the chances of rising and falling, for the positions from `first` on."""
    scale, found = readings.scale, np.empty((4, len(days)))
    periods = days / scale.period_days
    for begin in range(first - first % scale.block, len(days), scale.block):
        own, wanted = slice(scale.first_needed(begin), begin + scale.block), max(begin, first)
        found[:, wanted : own.stop] = _filter(
            periods[own],
            readings.y[own],
            readings.variance[own],
            readings.usual_variance[own],
            readings.wander_variance[own],
            float(readings.outlier_threshold),
            readings.drift_from_growth,
            wanted - own.start,
        )
    rising, falling, growth, error = found[:, first:]
    return Beliefs(rising, falling, growth / scale.period_days, error / scale.period_days)


@compiled
def _filter(
    times: Floats,
    y: Floats,
    variance: Floats,
    usual_variance: Floats,
    wander: Floats,
    outlier_threshold: float,
    drift_from_growth: float,
    first: int,
) -> Floats:
    """The rows of `Beliefs` from position `first` on, by the period."""
    found, chances = np.full((4, len(y)), np.nan), np.empty(3)
    flat = steady = changing = _State(math.nan, 0.0, 0.0, 0.0, 0.0)
    for row in range(len(y)):
        own = wander[row]
        move = _MOVE_SIZE**2 * own
        if not 0 < move < math.inf:
            flat = _State(math.nan, 0.0, 0.0, 0.0, 0.0)
            continue
        if math.isnan(flat.level):
            flat = _State(y[row], 0.0, variance[row], 0.0, 0.0)
            steady = changing = _with_growth(flat, move)
            chances[0], chances[1], chances[2] = _SHARES
        else:
            step = times[row] - times[row - 1]
            flat, steady, changing = _switch(
                _with_growth(flat, move), steady, changing, chances, step
            )
            flat = _advance(_with_growth(flat, 0.0), step, own, 0.0)
            steady = _advance(steady, step, own, _STEADY_DRIFT**2 * own)
            drift = move + drift_from_growth * changing.growth**2
            kept = 1 / math.sqrt(1 + _FADING * step)
            changing = _fade(_advance(_fade(changing, kept), step, own, drift), kept)

            # At a turn the recent median lags, so a value that the filter foresaw is no outlier.
            expected = _pool(flat, steady, changing, chances)
            spread = outlier_threshold**2 * (expected.level_variance + usual_variance[row])
            excess = max((y[row] - expected.level) ** 2 / spread, 1.0)
            error = min(variance[row], usual_variance[row] * excess**2)

            flat, flat_fit = _update(flat, y[row], error)
            steady, steady_fit = _update(steady, y[row], error)
            changing, changing_fit = _update(changing, y[row], error)
            _reweigh(chances, (flat_fit, steady_fit, changing_fit))

        if row < first:
            continue
        rising = chances[1] * _upward(steady) + chances[2] * _upward(changing)
        # What a flat series does in a period is its wander.
        overall = _pool(_with_growth(flat, own), steady, changing, chances)
        found[0, row], found[1, row] = rising, chances[1] + chances[2] - rising
        found[2, row], found[3, row] = overall.growth, math.sqrt(overall.growth_variance)
    return found[:, first:]


@compiled
def _switch(
    flat: _State, steady: _State, changing: _State, chances: Floats, step: float
) -> tuple[_State, _State, _State]:
    """Allow for a new regime within the step, in the states and in `chances`."""
    pooled, redrawn = _pool(flat, steady, changing, chances), -math.expm1(-step / _REGIME_PERIODS)
    for regime, share in enumerate(_SHARES):
        chances[regime] += redrawn * (share - chances[regime])
    return (
        _blend(flat, pooled, redrawn * _SHARES[0] / chances[0]),
        _blend(steady, pooled, redrawn * _SHARES[1] / chances[1]),
        _blend(changing, pooled, redrawn * _SHARES[2] / chances[2]),
    )


@compiled
def _reweigh(chances: Floats, log_likelihoods: tuple[float, float, float]) -> None:
    best, total = max(log_likelihoods), 0.0
    for regime, fit in enumerate(log_likelihoods):
        chances[regime] *= math.exp(fit - best)
        total += chances[regime]
    for regime in range(len(chances)):
        chances[regime] /= total


@compiled
def _upward(state: _State) -> float:
    return math.erfc(-state.growth / math.sqrt(2 * state.growth_variance)) / 2


@compiled
def _with_growth(state: _State, growth_variance: float) -> _State:
    """Its level, with a growth about zero that has nothing to do with it."""
    return _State(state.level, 0.0, state.level_variance, 0.0, growth_variance)


@compiled
def _pool(flat: _State, steady: _State, changing: _State, chances: Floats) -> _State:
    moving = chances[1] + chances[2]
    return _blend(flat, _blend(steady, changing, chances[2] / moving if moving else 0.0), moving)


@compiled
def _blend(one: _State, other: _State, share: float) -> _State:
    """The mean and variance of a mixture that has `share` of `other`."""
    rest, level_gap, growth_gap = 1 - share, other.level - one.level, other.growth - one.growth
    return _State(
        one.level + share * level_gap,
        one.growth + share * growth_gap,
        rest * one.level_variance + share * (other.level_variance + rest * level_gap**2),
        rest * one.covariance + share * (other.covariance + rest * level_gap * growth_gap),
        rest * one.growth_variance + share * (other.growth_variance + rest * growth_gap**2),
    )


@compiled
def _advance(state: _State, step: float, wander: float, drift: float) -> _State:
    """Carry a state forward, in continuous time so that a gap needs no filling."""
    from_growth = 2 * state.covariance + step * (state.growth_variance + step * drift / 3)
    return _State(
        state.level + step * state.growth,
        state.growth,
        state.level_variance + step * (wander + from_growth),
        state.covariance + step * (state.growth_variance + step * drift / 2),
        state.growth_variance + step * drift,
    )


@compiled
def _fade(state: _State, kept: float) -> _State:
    return _State(
        state.level,
        kept * state.growth,
        state.level_variance,
        kept * state.covariance,
        kept**2 * state.growth_variance,
    )


@compiled
def _update(state: _State, y: float, variance: float) -> tuple[_State, float]:
    """The state after seeing `y`, and the log likelihood of that up to a constant."""
    surprise, total = y - state.level, state.level_variance + variance
    level_gain, growth_gain = state.level_variance / total, state.covariance / total
    updated = _State(
        state.level + level_gain * surprise,
        state.growth + growth_gain * surprise,
        level_gain * variance,
        growth_gain * variance,
        state.growth_variance - growth_gain * state.covariance,
    )
    return updated, -(math.log(total) + surprise**2 / total) / 2
