"""How things stand, in a sentence that never reassures about what is not being judged."""

from collections import Counter
from collections.abc import Sequence

from rcawatch.tasks.store.records import NEEDS_ATTENTION, NamedStanding

TREND_NAMES = {
    "rising": "rising",
    "unclear": "no clear trend",
    "falling": "falling",
    None: "not judged",
}
ARROWS = {"rising": "▲", "unclear": "–", "falling": "▼", None: "?"}  # noqa: RUF001


def describe_trend(status: NamedStanding) -> str:
    """A series' trend in words, such as "rising, +23% a week"."""
    name = TREND_NAMES[status["trend"]]
    return f"{name}, {status['pace']}" if status["trend"] in ("rising", "falling") else name


def headline(statuses: Sequence[NamedStanding], alarmed: int = 0) -> str:
    """The sentence, less its full stop. `alarmed` series have a new alarm, and are not rising."""
    if len(statuses) == 1:
        return _of_one(statuses[0], bool(alarmed))
    trends, total = Counter(each["trend"] for each in statuses), len(statuses)
    rising, falling, unjudged = trends["rising"], trends["falling"], trends[None]
    if unjudged == total:
        return f"None of {total:,} series is being judged" if total else "No series is watched"

    if rising:
        lead = f"{rising:,} of {total:,} series {_is(rising)} rising"
        lead += f" and {falling:,} {_is(falling)} falling" if falling else ""
    elif falling:
        lead = f"{falling:,} of {total:,} series {_is(falling)} falling"
        lead += "" if unjudged or falling == total else " and none is rising"
    elif unjudged:
        lead = f"{trends['unclear']:,} of {total:,} series {_has(trends['unclear'])} no clear trend"
    else:
        lead = f"None of {total:,} series is clearly rising or falling"
    cautions = [f"{alarmed:,} {_has(alarmed)} a new alarm"] if alarmed and not rising else []
    cautions += [f"{unjudged:,} {_is(unjudged)} not being judged"] if unjudged else []
    # Its covariate has failed, and its trend is its own.
    blind = sum(bool(each["trend"]) and each["status"] in NEEDS_ATTENTION for each in statuses)
    cautions += [f"{blind:,} can raise no alarm"] if blind else []
    return f"{lead}, but {' and '.join(cautions)}" if cautions else lead


def _of_one(status: NamedStanding, is_alarmed: bool) -> str:
    name, trend = status["series"], status["trend"]
    if trend is None:
        is_troubled = status["status"] in NEEDS_ATTENTION
        lead = f"{name} is not being judged" + (f" ({status['status']})" if is_troubled else "")
    else:
        lead = f"{name} {'has' if trend == 'unclear' else 'is'} {describe_trend(status)}"
        if status["status"] in NEEDS_ATTENTION:
            lead += f", but can raise no alarm ({status['status']})"
    return f"{lead}, and has a new alarm" if is_alarmed else lead


def _is(count: int) -> str:
    return "is" if count == 1 else "are"


def _has(count: int) -> str:
    return "has" if count == 1 else "have"
