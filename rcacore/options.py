"""Every option of the statistics, declared once: its name, type, help, range and default.

An option applies to the models whose settings have it. The checks, the config's keys, the command
line's flags and the manual's table all come from here. Lengths count observations.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Annotated, Any, ClassVar, Literal, TypeVar

from rcacore.data.frequency import LEADING_DATES, Frequency
from rcacore.data.growth import LARGEST_AUTOCORRELATION
from rcacore.data.transforms import Kind
from rcacore.support.declaring import Option, by_frequency, collect

Method = Literal["calibrated", "paper"]
Sensitivity = Literal["low", "normal", "high"]
Detector = Literal["cusum", "page"]
Boundary = Literal["closed", "open", "short"]
Critical = Literal["vostrikova", "darling_erdos", "limit", "bootstrap"]

# What a user has chosen, by name. None asks for the default.
Choice = str | float | None
Choices = Mapping[str, Choice]

STANDARDISED_PSI = 0.5
# One less than a round number, so that a usual alpha falls exactly on a path's rank.
_DEFAULT_PATHS = 499

# These belong to more than one model. Memory grows with each, and with the square of look_back.
_ShortestChange = Annotated[int, Option("The shortest stretch whose growth is tested", 1, 366)]
_LookBack = Annotated[int, Option("The longest stretch whose growth is tested", 1, 366)]
_NoiseWindow = Annotated[int, Option("The values that noise is measured on", LEADING_DATES, 1000)]
_OutlierThreshold = Annotated[
    float, Option("The deviations beyond which a value is distrusted", 1, 1000)
]
_BootstrapPaths = Annotated[int, Option("How many paths a bootstrap simulates", 99)]


@dataclass(frozen=True)
class Dial:
    """What a sensitivity does: two factors for the defaults, and the chance that a call needs."""

    alpha: float
    wander: float
    call_chance: float


DIALS: dict[Sensitivity, Dial] = {
    "low": Dial(alpha=0.2, wander=1.25, call_chance=0.86),
    "normal": Dial(alpha=1, wander=1, call_chance=0.78),
    "high": Dial(alpha=2, wander=0.8, call_chance=0.70),
}


@dataclass(frozen=True, kw_only=True)
class RcaSettings:
    """The options of the paper's model, which calibrated levels share."""

    label: ClassVar[str] = "levels and the paper's method"
    min_training: ClassVar[int] = by_frequency(
        daily=28, business_daily=100, weekly=10, monthly=24, quarterly=16
    )
    max_training: ClassVar[int] = by_frequency(
        daily=112, business_daily=200, weekly=26, monthly=60, quarterly=40
    )

    smooth: Annotated[
        int,
        Option(
            "The length of a trailing mean, taken before the log",
            least=1,
            worked_out="7 for the paper's daily counts, else 1",
        ),
    ]
    detector: Annotated[Detector, Option("The CUSUM, or the Page-CUSUM")] = "cusum"
    boundary: Annotated[
        Boundary, Option("Closed-ended; open-ended, with no horizon; or for a short horizon")
    ] = "closed"
    psi: Annotated[float, Option("The boundary's weight", 0, STANDARDISED_PSI)] = STANDARDISED_PSI
    critical: Annotated[
        Critical, Option("How the critical value is found", worked_out="by procedure")
    ]
    bootstrap_paths: _BootstrapPaths = _DEFAULT_PATHS


@dataclass(frozen=True, kw_only=True)
class CountSettings:
    """The constants of the calibrated model of counts."""

    label: ClassVar[str] = "counts and rates"
    min_training: ClassVar[int] = by_frequency(daily=21, business_daily=15, weekly=3)
    max_training: ClassVar[int] = by_frequency(daily=112, business_daily=80, weekly=16)

    shortest_change: _ShortestChange = by_frequency(daily=7, business_daily=5, weekly=1)
    look_back: _LookBack = by_frequency(daily=56, business_daily=40, weekly=12)
    noise_window: _NoiseWindow = by_frequency(daily=112, business_daily=80, weekly=16)
    weekday_weeks: Annotated[
        int, Option("The weeks that weekday effects are learnt from; 0 is none", 0, 104)
    ] = by_frequency(daily=12, business_daily=12, weekly=0)
    wander: Annotated[
        float,
        Option(
            "The weekly drift of log counts, as a standard deviation, that is no trend. Lower it "
            "to catch slower changes, at the cost of more alarms and calls",
            0.001,
            10,
        ),
    ] = 0.07
    outlier_threshold: _OutlierThreshold = 2.0
    speed_up_margin: Annotated[
        float, Option("How many more standard errors growth needs to count as steeper", 0)
    ] = 1.0
    min_count: Annotated[
        float,
        Option(
            "The fewest counts a week (a value, if monthly or slower) that are judged. For a rate "
            "it is in the rate's unit",
            0,
            worked_out="15 for counts, 0 for rates",
        ),
    ] = 15.0
    rolling: Annotated[
        int,
        Option("Each value is a trailing sum or mean of this many. Also a source's key", 1, 366),
    ] = 1

    @property
    def daily_wander_variance(self) -> float:
        return self.wander**2 / 7


@dataclass(frozen=True, kw_only=True)
class RateSettings(CountSettings):
    """The same for rates, shares and concentrations, whose noise is all learnt."""

    min_count: float = 0.0


@dataclass(frozen=True, kw_only=True)
class PriceSettings:
    """The constants of the calibrated model of prices."""

    label: ClassVar[str] = "prices"
    min_training: ClassVar[int] = by_frequency(
        daily=28, business_daily=50, weekly=18, monthly=18, quarterly=12
    )
    max_training: ClassVar[int] = by_frequency(
        daily=400, business_daily=400, weekly=104, monthly=60, quarterly=28
    )

    # A day's move is mostly noise, so a change in a daily price's growth takes months to show.
    shortest_change: _ShortestChange = by_frequency(
        daily=10, business_daily=10, weekly=2, monthly=1
    )
    look_back: _LookBack = by_frequency(
        daily=200, business_daily=200, weekly=52, monthly=48, quarterly=32
    )
    noise_window: _NoiseWindow = by_frequency(
        daily=130, business_daily=130, weekly=78, monthly=72, quarterly=24
    )
    max_autocorrelation: Annotated[
        float,
        Option("The most that growth may persist and still be noise", 0, LARGEST_AUTOCORRELATION),
    ] = 0.8
    outlier_threshold: _OutlierThreshold = 2.5
    bootstrap_paths: _BootstrapPaths = _DEFAULT_PATHS


ModelSettings = RcaSettings | CountSettings | PriceSettings


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How one series is judged, once its defaults are in. `horizon` is None unless chosen."""

    label: ClassVar[str] = "all"

    kind: Kind
    method: Annotated[
        Method, Option("Calibrated for the noise of real series, or the paper's own")
    ] = "calibrated"
    frequency: Annotated[
        Frequency,
        Option("How often there is a value", worked_out="read from the dates"),
    ]
    min_training: Annotated[int, Option("The shortest training", worked_out="by frequency")]
    max_training: Annotated[int, Option("The longest training", worked_out="by frequency")]
    # ln ln ln H, in the Darling-Erdős value, exists from 3 on.
    horizon: Annotated[
        int | None, Option("How long an epoch is watched", 3, worked_out="the training's length")
    ]
    alpha: Annotated[
        float, Option("The nominal chance of a false alarm in an epoch", 0.001, 0.2)
    ] = 0.05
    sensitivity: Annotated[
        Sensitivity,
        Option(
            "How readily alarms are raised and trends called. It scales the defaults of alpha "
            "and wander, and sets the chance at which a trend is called"
        ),
    ] = "normal"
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


OPTIONS = collect(Settings, RcaSettings, CountSettings, PriceSettings)

_Value = TypeVar("_Value")


def check_option(name: str, value: _Value) -> _Value:
    """Refuse a value that the option's declaration does not allow, and return any other."""
    checked: _Value = OPTIONS[name].check(value)
    return checked
