"""Choose a series' method and model from its kind and options, and fill in their defaults."""

from dataclasses import fields, replace
from typing import Any, TypeVar, get_args

from rcacore.data.frequency import CADENCES, LEADING_DATES, Frequency
from rcacore.data.transforms import Kind, is_count_like
from rcacore.errors import SettingError
from rcacore.options import (
    DIALS,
    OPTIONS,
    STANDARDISED_PSI,
    Choice,
    Choices,
    CountSettings,
    Method,
    ModelSettings,
    PriceSettings,
    RateSettings,
    RcaSettings,
    Settings,
    check_option,
)
from rcacore.paper.fit import fewest_observations
from rcacore.paper.procedure import ProcedureOptions, choose_procedure
from rcacore.support.checks import check_choice
from rcacore.support.declaring import default_of

_Calibrated = TypeVar("_Calibrated", CountSettings, PriceSettings)
_Chosen = dict[str, Any]

# A scaled default is shown to users, and should not end in rounding error.
_DIGITS = 9
_MODELS: dict[Method, dict[Kind, type[ModelSettings]]] = {
    "calibrated": {
        "counts": CountSettings,
        "rate": RateSettings,
        "price": PriceSettings,
        "level": RcaSettings,
    },
    "paper": dict.fromkeys(get_args(Kind), RcaSettings),
}

STANDARDISED = {"detector": "cusum", "boundary": "closed", "psi": STANDARDISED_PSI}
# The paper's options that each calibrated model fixes, and at what.
_CALIBRATED_TAKES: dict[Kind, dict[str, object]] = {
    "counts": STANDARDISED | {"smooth": 1, "critical": None},
    "rate": STANDARDISED | {"smooth": 1, "critical": None},
    "price": STANDARDISED | {"smooth": 1, "critical": "bootstrap"},
    "level": {"smooth": 1},
}


def resolve_settings(
    kind: Kind, inferred: Frequency, covariate_count: int, /, **options: Choice
) -> Settings:
    """Check the options and fill in the rest from the series' kind and its dates' frequency."""
    check_choice("kind", kind, get_args(Kind))
    for name in options:
        check_choice("An option", name, OPTIONS)
    chosen: _Chosen = {
        name: check_option(name, value) for name, value in options.items() if value is not None
    }
    frequency, method = chosen.get("frequency", inferred), choose_method(kind, chosen)
    model_type = _MODELS[method][kind]
    for name in chosen:
        holders = OPTIONS[name].holders
        if not (
            name in _CALIBRATED_TAKES[kind]
            or Settings in holders
            or issubclass(model_type, holders)
        ):
            raise SettingError(
                f'{name} does not apply to kind "{kind}" with method "{method}". Leave it out.'
            )

    horizon, sensitivity = chosen.get("horizon"), chosen.get("sensitivity", Settings.sensitivity)
    shortest = default_of(model_type, "min_training", frequency)
    longest = default_of(model_type, "max_training", frequency)
    # A calibrated price or level has its previous change as one more regressor.
    floor = max(LEADING_DATES, fewest_observations(covariate_count + (method == "calibrated")))
    model: ModelSettings
    if issubclass(model_type, CountSettings):
        model = calibrated_settings(model_type, frequency, chosen)
        # Its noise is measured apart, but the first step must reach a break with a past.
        floor = model.shortest_change + 2 + covariate_count
    elif model_type is PriceSettings:
        model = calibrated_settings(PriceSettings, frequency, chosen)
    else:
        if chosen.get("boundary") == "short" and horizon:
            shortest = max(shortest, 2 * horizon)
        least = _training_lengths(floor, shortest, longest, chosen)[0]
        model = _rca_settings(kind, method, frequency, covariate_count, least, chosen)
    shortest, longest = _training_lengths(floor, shortest, longest, chosen)
    return Settings(
        kind=kind,
        method=method,
        frequency=frequency,
        min_training=shortest,
        max_training=longest,
        horizon=horizon,
        alpha=chosen.get("alpha", round(Settings.alpha * DIALS[sensitivity].alpha, _DIGITS)),
        sensitivity=sensitivity,
        model=model,
    )


def calibrated_settings(
    model_type: type[_Calibrated], frequency: Frequency, chosen: _Chosen
) -> _Calibrated:
    """A calibrated model's constants: those that are chosen, and the defaults of the rest."""
    dial = DIALS[chosen.get("sensitivity", Settings.sensitivity)]
    # A week's drift, compounded for a year, would hide any trend that yearly counts have.
    weeks = CADENCES["weekly"].per_year if frequency == "annual" else 1
    chosen = {"wander": round(CountSettings.wander * dial.wander / weeks**0.5, _DIGITS)} | chosen
    names = [field.name for field in fields(model_type)]
    settings = model_type(
        **{name: chosen.get(name, default_of(model_type, name, frequency)) for name in names}
    )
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


def watches_mean_change(settings: Settings) -> bool:
    """Whether a level has its second monitor: not if an option names a procedure of the paper's."""
    usual = STANDARDISED | {"critical": "bootstrap"}
    return settings.method == "calibrated" and usual.items() <= vars(settings.model).items()


def choose_method(kind: Kind, options: Choices) -> Method:
    """The method: calibrated, unless an option asks for something that only the paper's has."""
    chosen: _Chosen = {name: value for name, value in options.items() if value is not None}
    papers_own = [
        name for name, value in _CALIBRATED_TAKES[kind].items() if chosen.get(name, value) != value
    ]
    method: Method = chosen.get("method", "paper" if papers_own else Settings.method)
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
    chosen: _Chosen,
) -> RcaSettings:
    smooth = CADENCES[frequency].per_week if is_count_like(kind) and frequency == "daily" else 1
    options = {name: chosen[name] for name in ProcedureOptions.__annotations__ if name in chosen}
    if method == "calibrated" and chosen.get("boundary") != "open":
        options.setdefault("critical", "bootstrap")
    # What holds for the shortest training holds for every epoch.
    valid = choose_procedure(least_training, has_covariates=covariate_count > 0, **options)
    values: _Chosen = {"smooth": smooth} | chosen | vars(valid)
    own = {field.name for field in fields(RcaSettings)}
    return RcaSettings(**{name: value for name, value in values.items() if name in own})


def _training_lengths(
    floor: int, usual_shortest: int, usual_longest: int, chosen: _Chosen
) -> tuple[int, int]:
    """The shortest and longest training.

    A default gives way to the other length when only that one was chosen.
    """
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
