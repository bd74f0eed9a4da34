"""The constants of the price model. docs/config.md gives the meaning of each."""

from dataclasses import dataclass

from rcacore.critical.resampling import DEFAULT_PATHS
from rcacore.data.frequency import Frequency


@dataclass(frozen=True)
class PriceSettings:
    """Lengths count observations."""

    shortest_change: int
    look_back: int
    noise_window: int
    max_autocorrelation: float = 0.8
    outlier_threshold: float = 2.5
    bootstrap_paths: int = DEFAULT_PATHS


# Settings, then the shortest and longest training. A day's move is mostly noise, so a change in a
# daily price's growth takes months to show.
PRICE_DEFAULTS: dict[Frequency, tuple[PriceSettings, int, int]] = {
    "daily": (PriceSettings(shortest_change=10, look_back=200, noise_window=40), 28, 400),
    "business-daily": (PriceSettings(shortest_change=10, look_back=200, noise_window=40), 50, 400),
    "weekly": (PriceSettings(shortest_change=2, look_back=52, noise_window=24), 18, 104),
    "monthly": (PriceSettings(shortest_change=1, look_back=48, noise_window=24), 18, 60),
    "quarterly": (PriceSettings(shortest_change=1, look_back=32, noise_window=24), 12, 40),
}
