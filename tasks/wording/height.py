"""A series' level beside its own past, and a rise's milestones, in words."""

from datetime import date

from rcacore.data.frequency import CADENCES
from rcacore.data.transforms import is_count_like
from rcacore.options import Settings
from rcacore.trend.height import QUADRUPLE, Height, Milestones
from rcacore.trend.pace import describe_move
from rcawatch.tasks.support.text import MONTHS

# To be the highest for less than this many weeks, or longer steps, is no news.
_SHORTEST_RECORD = 6


def describe_height(height: Height, settings: Settings) -> str:
    """A height in words, such as "38% of the January 2021 peak; the highest since March"."""
    if height.last_higher is None:
        return "the highest on record" if height.last_lower else "unchanged throughout"
    peak = f"the {_month(height.peak_date)} {height.peak_date.year} peak"
    if is_count_like(settings.kind):
        beside = f"{_percent(height.now / height.peak)} of {peak}"
    elif settings.kind == "price":
        beside = f"{_percent(1 - height.now / height.peak)} below {peak}"
    else:
        beside = f"{describe_move(height.peak - height.now, 'level').lstrip('+')} below {peak}"
    if height.last_lower is None:
        return f"{beside}; the lowest on record"

    since, extreme = min((height.last_higher, "highest"), (height.last_lower, "lowest"))
    shortest = _SHORTEST_RECORD * CADENCES[settings.frequency].round_days
    if (height.newest_date - since).days < shortest:
        return beside
    year = "" if since.year == height.newest_date.year else f" {since.year}"
    return f"{beside}; the {extreme} since {_month(since)}{year}"


def describe_milestones(told: Milestones, reached: Milestones, since: date) -> str | None:
    """What a rise has done that its readers have not been told, if anything."""
    news = []
    if reached.quadruplings > told.quadruplings:
        factor = QUADRUPLE**reached.quadruplings
        grown = "quadrupled" if factor == QUADRUPLE else f"grown {factor:,}-fold"
        news.append(f"{grown} since {since}")
    if reached.has_passed_record and not told.has_passed_record:
        news.append("passed its record")
    return f"it has {' and '.join(news)}" if news else None


def _month(day: date) -> str:
    return MONTHS[day.month - 1]


def _percent(share: float) -> str:
    """A share as a percentage, which rounding never makes all or nothing."""
    return "under 1%" if 0 < share < 0.01 else f"{min(share, 0.99):.0%}"
