"""What a user may choose for a series, and the settings that result once defaults are in."""

from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack, get_args

import pandas as pd

from rcacore.critical_values import (
    DEFAULT_ALPHA,
    STANDARDISED_PSI,
    Critical,
    check_alpha,
    check_horizon,
    choose_critical,
)
from rcacore.errors import SettingError
from rcacore.fit import fewest_observations
from rcacore.frequency import CADENCES, LEADING_DATES, Frequency, infer_frequency
from rcacore.transforms import Kind

Method = Literal["paper"]

DEFAULT_METHOD: Method = "paper"
_DAYS_IN_A_WEEK = 7


class Options(TypedDict, total=False):
    """Choices that have a default. A missing key and None both ask for it."""

    method: Method | None
    frequency: Frequency | None
    smooth: int | None
    min_training: int | None
    max_training: int | None
    horizon: int | None
    psi: float | None
    alpha: float | None
    critical: Critical | None


@dataclass(frozen=True)
class Settings:
    """Lengths count observations. A `horizon` of None is as long as each epoch's training."""

    kind: Kind
    method: Method
    frequency: Frequency
    smooth: int
    min_training: int
    max_training: int
    horizon: int | None
    psi: float
    alpha: float
    critical: Critical


def resolve_settings(
    kind: Kind, dates: pd.DatetimeIndex, covariate_count: int, **options: Unpack[Options]
) -> Settings:
    """Check the options and fill in the rest from the series' kind and frequency."""
    for name in options:
        _check_choice("An option", name, tuple(Options.__annotations__))
    method = options.get("method") or DEFAULT_METHOD
    frequency = options.get("frequency") or infer_frequency(dates)
    _check_choice("kind", kind, get_args(Kind))
    _check_choice("method", method, get_args(Method))
    _check_choice("frequency", frequency, get_args(Frequency))

    smooth = options.get("smooth")
    if smooth is None:
        smooth = _DAYS_IN_A_WEEK if (kind, frequency) == ("counts", "daily") else 1
    if smooth < 1:
        raise SettingError(f"smooth must be at least 1, which is no smoothing, not {smooth}.")

    horizon, psi, alpha = options.get("horizon"), options.get("psi"), options.get("alpha")
    psi = STANDARDISED_PSI if psi is None else psi
    alpha = DEFAULT_ALPHA if alpha is None else alpha
    check_alpha(alpha)
    if horizon is not None:
        check_horizon(horizon)
    critical = choose_critical(options.get("critical"), psi, has_covariates=covariate_count > 0)
    shortest, longest = _training_lengths(frequency, covariate_count, options)
    return Settings(
        kind, method, frequency, smooth, shortest, longest, horizon, psi, alpha, critical
    )


def _training_lengths(
    frequency: Frequency, covariate_count: int, options: Options
) -> tuple[int, int]:
    """A default gives way to the other length when only that one was chosen."""
    cadence = CADENCES[frequency]
    shortest, longest = options.get("min_training"), options.get("max_training")
    floor = max(LEADING_DATES, fewest_observations(covariate_count))
    for name, length in (("min_training", shortest), ("max_training", longest)):
        if length is not None and length < floor:
            raise SettingError(f"{name} must be at least {floor}, not {length}.")
    if shortest is None:
        shortest = max(floor, min(cadence.min_training, longest or cadence.min_training))
    if longest is None:
        longest = max(cadence.max_training, shortest)
    if longest < shortest:
        raise SettingError(f"max_training ({longest}) must be at least min_training ({shortest}).")
    return shortest, longest


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise SettingError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
