"""A series' history in the compact form that the page's script draws from."""

from datetime import date

import numpy as np

from rcacore.support.arrays import Dates, day_number
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.history import History
from rcawatch.tasks.store.packing import date_runs, narrowed
from rcawatch.tasks.store.records import AlarmFate
from rcawatch.tasks.wording.advice import describe_explained

_SIGNS = {"rising": 1, "unclear": 0, "falling": -1}


def as_payload(history: History) -> dict[str, object]:
    """One series as the script reads it. Dates are days from 1970."""
    status, newest = history.status, history.snapshot.newest.between(history.values_from, date.max)
    return {
        "series": status["series"],
        "kind": status["kind"],
        "credit": history.credit,
        "status": status["status"],
        "reason": status["reason"],
        "trend": status["trend"],
        "pace": status["pace"],
        "pace_interval": status["pace_interval"],
        "height": status["height"],
        "lateness": status["lateness"],
        "caveat": status["caveat"],
        "covariates": describe_explained(status, "its recent moves"),
        "advice": status["advice"],
        "expected": [
            (
                day_number(each["date"]),
                *(
                    round(size) if status["kind"] == "counts" else float(f"{size:.3g}")
                    for size in (each["expected"], each["expected_low"], each["expected_high"])
                ),
            )
            for each in history.estimates
        ],
        "trends": [
            (each["trend_id"], day_number(each["date"]), _SIGNS[each["trend"]])
            for each in history.trends
        ],
        "valuesFrom": day_number(history.values_from),
        "lastDay": day_number(status["last_observation"] or date.min),
        "values": _dated(newest),
        "provisional": _runs(newest.dates[newest.is_provisional]),
        "firstReports": _dated(
            history.snapshot.first_reports.between(history.values_from, date.max)
        ),
        "detector": b"".join([each.steps for each in history.epochs]),
        "epochs": [
            (each.epoch_id, day_number(each.train_start), day_number(each.train_end))
            for each in history.epochs
        ],
        "alarms": [
            (
                *(
                    alarm["alarm_id"],
                    day_number(alarm["alarm_date"]),
                    day_number(alarm["break_date"]),
                ),
                *(alarm["direction"], alarm["summary"], alarm["pace_before"], alarm["pace_after"]),
                f"{alarm['explanation']} The detector reached {alarm['statistic']:.2f} against a "
                f"boundary of {alarm['critical_value']:.2f}.",
                f"{describe_explained(alarm, 'this change')} {remark_on(alarm)}".strip(),
                int(alarm["unsupported_since"] is not None),
            )
            for alarm in history.alarms
        ],
    }


def remark_on(alarm: AlarmFate) -> str:
    """What has happened to an alarm since it was raised."""
    remark = ""
    if since := alarm["unsupported_since"]:
        remark += f"Revised data has not supported this alarm since {since}. "
    if person := alarm["acknowledged_by"]:
        note = alarm["acknowledgement"]
        remark += f"Acknowledged by {person}" + (f": {note}" if note else ".")
    return remark.strip()


def _dated(observed: Observations) -> tuple[list[int], bytes]:
    """The dates, and every value's first byte, then every second one, which compresses best."""
    if not len(observed):
        return [], b""
    planes = narrowed(observed.values).view(np.uint8).reshape(len(observed), -1).T
    return _runs(observed.dates), planes.tobytes()


def _runs(dates: Dates) -> list[int]:
    """The gaps between the dates, from day 0: a gap, how often it repeats, the next gap, ..."""
    return date_runs(dates).ravel().tolist() if len(dates) else []
