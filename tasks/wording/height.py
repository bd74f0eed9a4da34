"""A series' level beside its own past, and a rise's milestones, in words."""

import math
from datetime import date

from rcacore.data.facts import PriceFacts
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
    yearly = "" if height.on_a_year is None else f", {_on_a_year(height.on_a_year)}"
    if height.last_higher is None:
        return f"the highest on record{yearly}" if height.last_lower else "unchanged throughout"
    peak = _peak(height.peak_date)
    if is_count_like(settings.kind):
        beside = f"{_percent(height.now / height.peak)} of {peak}"
    elif settings.kind == "price":
        beside = f"{_percent(1 - height.now / height.peak)} below {peak}{yearly}"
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


def describe_facts(facts: PriceFacts, *, is_turning_up: bool | None) -> str:
    """A price at an alarm, in a sentence. A turn that its year does not yet show is "still"."""
    level = "at its record"
    if facts.below_peak:
        level = f"{_percent(facts.below_peak)} below {_peak(facts.peak_date)}"
    if facts.on_a_year is None:
        return f"It stood {level}."
    still = "still " if facts.on_a_year and is_turning_up == (facts.on_a_year < 0) else ""
    return f"It stood {level}, {still}{_on_a_year(facts.on_a_year)}."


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


def _on_a_year(share: float) -> str:
    # A fall to almost nothing rounds to -1, which has no logarithm.
    move = describe_move(math.log1p(share) if share > -1 else -math.inf, "price")
    words = {"+": f"up {move[1:]}", "-": f"down {move[1:]}", "0": "unchanged"}
    return f"{words.get(move[0], f'up {move}')} on a year before"


def _peak(day: date) -> str:
    return f"the {_month(day)} {day.year} peak"


def _month(day: date) -> str:
    return MONTHS[day.month - 1]


def _percent(share: float) -> str:
    """A share as a percentage, which rounding never makes all or nothing."""
    return "under 1%" if 0 < share < 0.01 else f"{min(share, 0.99):.0%}"
