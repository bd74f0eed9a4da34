"""The constants of the count model. docs/config.md gives the meaning of each."""

from dataclasses import dataclass

from rcacore.data.frequency import LEADING_DATES, Cadence


@dataclass(frozen=True)
class CountSettings:
    """Lengths count observations."""

    shortest_change: int
    look_back: int
    noise_window: int
    weekday_weeks: int
    wander: float = 0.07
    outlier_threshold: float = 2.0
    speed_up_margin: float = 1.0
    min_count: float = 15.0

    @property
    def daily_wander_variance(self) -> float:
        return self.wander**2 / 7


def count_warm_up(week: int) -> int:
    """How many counts are measured together at the start, if `week` of them make a week."""
    return max(4 * week, LEADING_DATES)


def count_defaults(cadence: Cadence) -> tuple[CountSettings, int, int]:
    """Settings, then the shortest and longest training."""
    week = cadence.per_week
    settings = CountSettings(
        shortest_change=week,
        look_back=max(8 * week, 12),
        noise_window=16 * week,
        weekday_weeks=12 if week > 1 else 0,
    )
    return settings, 3 * week, 16 * week
