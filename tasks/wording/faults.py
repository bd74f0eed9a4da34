"""Faults of reporting, and what was done about them, in words."""

from collections.abc import Sequence
from datetime import date

from rcacore.reporting.faults import Fault

# The names of schedules, by the shortest and longest mean gap between their reports, in days.
_SCHEDULES = {
    "every day": (1, 1.05),
    "weekly": (6.5, 7.5),
    "every fortnight": (13, 15),
    "monthly": (28, 31),
    "quarterly": (89, 93),
    "yearly": (360, 370),
}


def describe_fault(fault: Fault) -> str:
    """In words that were as true on the fault's own date as they are later."""
    value, usual = _number(fault.value), _number(fault.usual)
    if fault.topic == "schedule":
        return (
            f"Its schedule changed: since about {fault.first} it has been reported "
            f"{_how_often(fault.value)}, where it was {_how_often(fault.usual)}. That is allowed "
            "for, and needs nothing of you."
        )
    if fault.topic == "zeros":
        return (
            f"It dropped from {usual} to zero on {fault.first}, which looks like missing reports. "
            "The zeros are not judged."
        )
    if fault.topic == "stuck":
        return f"It has stuck at {value} since {fault.first}, and its repeats are not judged."
    return (
        f"The value for {fault.first} is {value}, after {usual}. It looks like a slip, and is not "
        "judged. If the next values stay there, they will be."
    )


def describe_in_force(faults: Sequence[Fault], newest: date | None) -> list[str]:
    """What a reader of the newest value needs to know of these faults."""
    notes = []
    for fault in {each.topic: each for each in faults}.values():
        if fault.topic == "schedule":
            notes.append(f"Reported {_how_often(fault.value)} since about {fault.first}.")
        elif fault.topic == "unit":
            notes.append(f"Its unit seems to have changed on {fault.first}, which is allowed for.")
        elif fault.topic == "tick" and fault.last == newest:
            notes.append(describe_fault(fault))
    return notes


def _how_often(gap_days: float) -> str:
    for name, (least, most) in _SCHEDULES.items():
        if least <= gap_days <= most:
            return name
    days_a_week = round(7 / gap_days)
    return f"{days_a_week} days a week" if days_a_week > 1 else f"every {gap_days:.0f} days"


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"
