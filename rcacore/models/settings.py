"""What a user may choose for a series, and the settings that result once defaults are in."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, TypedDict, TypeVar, Unpack, get_args

from rcacore.critical.formulas import SHORTEST_HORIZON
from rcacore.critical.resampling import FEWEST_PATHS
from rcacore.data.frequency import CADENCES, LEADING_DATES, Frequency
from rcacore.data.growth import LARGEST_AUTOCORRELATION
from rcacore.data.transforms import Kind
from rcacore.errors import SettingError
from rcacore.models.counts.settings import CountSettings, count_defaults
from rcacore.models.prices.settings import PRICE_DEFAULTS, PriceSettings
from rcacore.paper.detectors import Detector
from rcacore.paper.fit import fewest_observations
from rcacore.paper.procedure import (
    STANDARDISED_PSI,
    Boundary,
    Critical,
    ProcedureOptions,
    choose_procedure,
)
from rcacore.support.checks import DEFAULT_ALPHA, check_alpha, check_choice, check_count

Method = Literal["calibrated", "paper"]

_Calibrated = TypeVar("_Calibrated", CountSettings, PriceSettings)

STANDARDISED = {"detector": "cusum", "boundary": "closed", "psi": STANDARDISED_PSI}
# The paper's options that each calibrated model fixes, and at what.
_CALIBRATED_TAKES: dict[Kind, dict[str, object]] = {
    "counts": STANDARDISED | {"smooth": 1, "critical": None},
    "price": STANDARDISED | {"smooth": 1, "critical": "bootstrap"},
    "level": {"smooth": 1},
}
# Memory grows with each length, and with the square of look_back.
_LIMITS = {
    "smooth": (1, math.inf),
    "bootstrap_paths": (FEWEST_PATHS, math.inf),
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
    detector: Detector | None
    boundary: Boundary | None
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
    detector: Detector
    boundary: Boundary
    psi: float
    critical: Critical
    bootstrap_paths: int


ModelSettings = RcaSettings | CountSettings | PriceSettings


@dataclass(frozen=True)
class Settings:
    """Lengths count observations. `horizon` is None unless the user chose one."""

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

    def horizon_after(self, m: int) -> int | None:
        """How long an epoch with this training is watched; None if until an alarm."""
        is_open = isinstance(self.model, RcaSettings) and self.model.boundary == "open"
        return None if is_open else self.horizon or m

    def by_key(self) -> dict[str, Any]:
        """Every setting, the model's included, under its key in the config."""
        flat = asdict(self)
        flat |= flat.pop("model")
        return flat


def resolve_settings(
    kind: Kind, inferred: Frequency, covariate_count: int, **options: Unpack[Options]
) -> Settings:
    """Check the options and fill in the rest from the series' kind and its dates' frequency."""
    for name in options:
        check_choice("An option", name, tuple(Options.__annotations__))
    chosen: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    frequency = chosen.get("frequency") or inferred
    check_choice("kind", kind, get_args(Kind))
    check_choice("frequency", frequency, get_args(Frequency))
    method = _choose_method(kind, chosen)

    horizon, alpha = chosen.get("horizon"), chosen.get("alpha", DEFAULT_ALPHA)
    check_alpha(alpha)
    if horizon is not None:
        horizon = check_count("horizon", horizon, SHORTEST_HORIZON)

    cadence = CADENCES[frequency]
    # A calibrated price or level has its previous change as one more regressor.
    floor = max(LEADING_DATES, fewest_observations(covariate_count + (method == "calibrated")))
    model: ModelSettings
    if method == "paper" or kind == "level":
        shortest, longest = cadence.min_training, cadence.max_training
        if chosen.get("boundary") == "short" and horizon:
            shortest = max(shortest, 2 * horizon)
        least = _training_lengths(floor, shortest, longest, chosen)[0]
        model = _rca_settings(kind, method, frequency, covariate_count, least, chosen)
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
    check_choice("method", method, get_args(Method))
    if method == "calibrated" and papers_own:
        name = papers_own[0]
        raise SettingError(
            f'The calibrated method for kind "{kind}" does not take {name} = {chosen[name]!r}. '
            'Leave it out, or use method "paper".'
        )
    return method


def _rca_settings(
    kind: Kind,
    method: Method,
    frequency: Frequency,
    covariate_count: int,
    least_training: int,
    chosen: dict[str, Any],
) -> RcaSettings:
    smooth = CADENCES[frequency].per_week if (kind, frequency) == ("counts", "daily") else 1
    options = {name: chosen[name] for name in ProcedureOptions.__annotations__ if name in chosen}
    if method == "calibrated" and chosen.get("boundary") != "open":
        options.setdefault("critical", "bootstrap")
    # What holds for the shortest training holds for every epoch.
    valid = choose_procedure(least_training, has_covariates=covariate_count > 0, **options)
    return RcaSettings(
        chosen.get("smooth", smooth),
        valid.detector,
        valid.boundary,
        valid.psi,
        valid.critical,
        valid.bootstrap_paths,
    )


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
