"""What no page may be silent about: news that reached nobody, and nothing being watched."""

from collections.abc import Sequence

from rcawatch.tasks.store.owed import Owed
from rcawatch.tasks.store.records import NEEDS_ATTENTION, NamedStanding
from rcawatch.tasks.support.text import some_of


def describe_unreached(owed: Sequence[Owed]) -> str:
    """Name the news that has been tried, and has reached nobody. Empty if there is none."""
    pieces = [each for each in owed if each.was_tried and not each.has_reached_somebody]
    if not pieces:
        return ""
    names = some_of(list(dict.fromkeys(each.series for each in pieces)))
    return (
        f"News of {names} has reached nobody, since {min(each.queued_on for each in pieces)}. "
        "Mend the delivery or the config, then run `rcawatch resend`."
    )


def describe_blindness(standings: Sequence[NamedStanding]) -> str:
    """Empty unless every series is stale, suspect or failed."""
    statuses = {each["status"] for each in standings}
    if not statuses or not statuses <= set(NEEDS_ATTENTION):
        return ""
    causes = " or ".join(each for each in NEEDS_ATTENTION if each in statuses)
    return f"Nothing is being watched: every series is {causes}. `rcawatch status` says why."
