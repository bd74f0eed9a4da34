"""What a user may choose for a series, and the settings that result once defaults are in."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, TypedDict, TypeVar, Unpack, get_args

import pandas as pd

from rcacore.counts.settings import CountSettings, count_defaults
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
from rcacore.growth import LARGEST_AUTOCORRELATION
from rcacore.prices.settings import PRICE_DEFAULTS, PriceSettings
from rcacore.resampling import DEFAULT_PATHS
from rcacore.transforms import Kind

Method = Literal["calibrated", "paper"]

_Calibrated = TypeVar("_Calibrated", CountSettings, PriceSettings)

# The paper's options that each calibrated model fixes, and at what.
_CALIBRATED_TAKES: dict[Kind, dict[str, object]] = {
    "counts": {"smooth": 1, "psi": STANDARDISED_PSI, "critical": None},
    "price": {"smooth": 1, "psi": STANDARDISED_PSI, "critical": "bootstrap"},
    "level": {"smooth": 1},
}
# Memory grows with each length, and with the square of look_back.
_LIMITS = {
    "smooth": (1, math.inf),
    "bootstrap_paths": (99, math.inf),
    "shortest_change": (1, 366),
    "look_back": (1, 366),
    "noise_window": (LEADING_DATES, 1000),
    "max_autocorrelation": (0, LARGEST_AUTOCORRELATION),
    "wander": (0.001, 10),
    "weekday_weeks": (0, 104),
    "outlier_threshold": (1, 1000),
    "speed_up_margin": (0, math.inf),
    "min_count": (0, math.inf),
}


class Options(TypedDict, total=False):
    """Choices that have a default. A missing key and None both ask for it."""

    method: Method | None
    frequency: Frequency | None
    min_training: int | None
    max_training: int | None
    horizon: int | None
    alpha: float | None

    smooth: int | None
    psi: float | None
    critical: Critical | None
    bootstrap_paths: int | None

    shortest_change: int | None
    look_back: int | None
    noise_window: int | None
    max_autocorrelation: float | None
    wander: float | None
    weekday_weeks: int | None
    outlier_threshold: float | None
    speed_up_margin: float | None
    min_count: float | None


@dataclass(frozen=True)
class RcaSettings:
    smooth: int
    psi: float
    critical: Critical
    bootstrap_paths: int


ModelSettings = RcaSettings | CountSettings | PriceSettings


@dataclass(frozen=True)
class Settings:
    """Lengths count observations. A `horizon` of None is as long as each epoch's training."""

    kind: Kind
    method: Method
    frequency: Frequency
    min_training: int
    max_training: int
    horizon: int | None
    alpha: float
    model: ModelSettings

    @property
    def smooth(self) -> int:
        return self.model.smooth if isinstance(self.model, RcaSettings) else 1

    def by_key(self) -> dict[str, Any]:
        """Every setting, the model's included, under its key in the config."""
        flat = asdict(self)
        flat |= flat.pop("model")
        return flat


def resolve_settings(
    kind: Kind, dates: pd.DatetimeIndex, covariate_count: int, **options: Unpack[Options]
) -> Settings:
    """Check the options and fill in the rest from the series' kind and frequency."""
    for name in options:
        _check_choice("An option", name, tuple(Options.__annotations__))
    chosen: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    frequency = chosen.get("frequency") or infer_frequency(dates)
    _check_choice("kind", kind, get_args(Kind))
    _check_choice("frequency", frequency, get_args(Frequency))
    method = _choose_method(kind, chosen)

    horizon, alpha = chosen.get("horizon"), chosen.get("alpha", DEFAULT_ALPHA)
    check_alpha(alpha)
    if horizon is not None:
        check_horizon(horizon)

    cadence = CADENCES[frequency]
    # A calibrated price or level has its previous change as one more regressor.
    floor = max(LEADING_DATES, fewest_observations(covariate_count + (method == "calibrated")))
    model: ModelSettings
    if method == "paper" or kind == "level":
        model = _rca_settings(kind, method, frequency, covariate_count, chosen)
        shortest, longest = cadence.min_training, cadence.max_training
    elif kind == "price":
        for_prices, shortest, longest = PRICE_DEFAULTS[frequency]
        model = _with_choices(for_prices, chosen)
    else:
        for_counts, shortest, longest = count_defaults(cadence)
        model = _with_choices(for_counts, chosen)
        # Its noise is measured apart, but the first step must reach a break with a past.
        floor = model.shortest_change + 2 + covariate_count
    _check_constants(model, chosen, f'kind "{kind}" with method "{method}"')
    shortest, longest = _training_lengths(floor, shortest, longest, chosen)
    return Settings(kind, method, frequency, shortest, longest, horizon, alpha, model)


def _choose_method(kind: Kind, chosen: dict[str, Any]) -> Method:
    """Calibrated, unless an option asks for something that only the paper's method has."""
    papers_own = [
        name for name, value in _CALIBRATED_TAKES[kind].items() if chosen.get(name, value) != value
    ]
    method: Method = chosen.get("method", "paper" if papers_own else "calibrated")
    _check_choice("method", method, get_args(Method))
    if method == "calibrated" and papers_own:
        name = papers_own[0]
        raise SettingError(
            f'The calibrated method for kind "{kind}" does not take {name} = {chosen[name]!r}. '
            'Leave it out, or use method "paper".'
        )
    return method


def _rca_settings(
    kind: Kind, method: Method, frequency: Frequency, covariate_count: int, chosen: dict[str, Any]
) -> RcaSettings:
    smooth = CADENCES[frequency].per_week if (kind, frequency) == ("counts", "daily") else 1
    psi = chosen.get("psi", STANDARDISED_PSI)
    asked = chosen.get("critical", "bootstrap" if method == "calibrated" else None)
    critical = choose_critical(asked, psi, has_covariates=covariate_count > 0)
    paths = chosen.get("bootstrap_paths", DEFAULT_PATHS)
    return RcaSettings(chosen.get("smooth", smooth), psi, critical, paths)


def _with_choices(usual: _Calibrated, chosen: dict[str, Any]) -> _Calibrated:
    settings = replace(usual, **{name: chosen[name] for name in asdict(usual) if name in chosen})
    # A default gives way, so that one config serves groups of different frequencies.
    if "look_back" not in chosen:
        return replace(settings, look_back=max(settings.look_back, settings.shortest_change))
    if "shortest_change" not in chosen:
        return replace(settings, shortest_change=min(settings.look_back, settings.shortest_change))
    if settings.look_back < settings.shortest_change:
        raise SettingError(
            f"look_back ({settings.look_back}) must be at least shortest_change "
            f"({settings.shortest_change})."
        )
    return settings


def _check_constants(model: ModelSettings, chosen: dict[str, Any], described: str) -> None:
    for name, (lowest, highest) in _LIMITS.items():
        if name not in chosen:
            continue
        if name != "smooth" and not hasattr(model, name):
            raise SettingError(f"{name} does not apply to {described}. Leave it out.")
        if not lowest <= chosen[name] <= highest:
            allowed = f"at least {lowest}" if highest == math.inf else f"{lowest} to {highest}"
            raise SettingError(f"{name} must be {allowed}, not {chosen[name]}.")


def _training_lengths(
    floor: int, usual_shortest: int, usual_longest: int, chosen: dict[str, Any]
) -> tuple[int, int]:
    """A default gives way to the other length when only that one was chosen."""
    shortest, longest = chosen.get("min_training"), chosen.get("max_training")
    for name, length in (("min_training", shortest), ("max_training", longest)):
        if length is not None and length < floor:
            raise SettingError(f"{name} must be at least {floor}, not {length}.")
    if shortest is None:
        shortest = max(floor, min(usual_shortest, longest or usual_shortest))
    if longest is None:
        longest = max(usual_longest, shortest)
    if longest < shortest:
        raise SettingError(f"max_training ({longest}) must be at least min_training ({shortest}).")
    return shortest, longest


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise SettingError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
