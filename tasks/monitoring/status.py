"""A series' status and the reason for it. Only `monitoring` means that it is being watched."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from rcacore.cycle import ScanResult
from rcacore.frequency import Frequency
from rcacore.sample import Sample
from tasks.text import count_of

Status = Literal["monitoring", "training", "too_small", "stale", "failed"]

NEEDS_ATTENTION: tuple[Status, ...] = ("failed", "stale")

# A period, the usual delay in publishing it, and some slack.
_STALE_AFTER_DAYS: dict[Frequency, int] = {
    "daily": 7,
    "business-daily": 7,
    "weekly": 21,
    "monthly": 130,
    "quarterly": 280,
}


@dataclass(frozen=True)
class Standing:
    """`boundary_share` is the newest statistic over its critical value; 1 raises an alarm."""

    status: Status
    reason: str
    boundary_share: float | None = None


def assess(
    sample: Sample,
    result: ScanResult,
    *,
    last_observation: date | None,
    as_of: date,
    stale_after_days: int | None = None,
    lag_days: int = 0,
) -> Standing:
    if last_observation is None:
        return Standing("training", f"No value is dated on or before {as_of} yet.")
    limit = stale_after_days
    if limit is None:
        limit = _STALE_AFTER_DAYS[sample.settings.frequency] + lag_days

    age = (as_of - last_observation).days
    if age > limit:
        return Standing(
            "stale",
            f"The newest value is dated {last_observation}, {count_of(age, 'day')} ago; the limit "
            f"is {limit}. Check the source, or raise stale_after_days.",
        )
    standing = _cycle_standing(result)
    if not sample.waiting_for:
        return standing

    waiting = f"Waiting for {', '.join(sample.waiting_for)} to reach {last_observation}."
    if not len(sample.dates) or (as_of - sample.day(-1)).days > limit:
        return Standing("stale", f"{waiting} Check the covariate's source, or remove it.")
    return Standing(standing.status, f"{standing.reason} {waiting}", standing.boundary_share)


def _cycle_standing(result: ScanResult) -> Standing:
    if result.is_too_small:
        return Standing(
            "too_small",
            "Not judged: the recent counts are below min_count. Add it to a larger group, or "
            "lower min_count.",
        )
    if epoch := result.open_epoch:
        steps = len(epoch.statistics)
        length = f" of {epoch.horizon}" if epoch.horizon else ", open-ended"
        return Standing(
            "monitoring",
            f"Step {steps}{length}, against {epoch.train_start} to {epoch.train_end}.",
            float(epoch.statistics[-1]) / epoch.critical_value if steps else 0.0,
        )
    needed = result.training_needed
    if result.training_count < needed:
        return Standing(
            "training",
            f"Not watched until training has {needed} values; it has {result.training_count}.",
        )
    return Standing("too_small", "Not watched: the recent values do not vary enough to train on.")
