"""A series' history in the compact form that the page's script draws from."""

import base64
from datetime import date

import numpy as np

from rcacore.support.arrays import Dates, Floats, day_number
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.history import History
from rcawatch.tasks.store.packing import STEP_BYTES, unpack_steps
from rcawatch.tasks.store.records import AlarmFate
from rcawatch.tasks.wording.advice import describe_explained

_SIGNS = {"rising": 1, "unclear": 0, "falling": -1}


def as_payload(history: History) -> dict[str, object]:
    """One series as the script reads it. Dates are days from 1970."""
    status, newest = history.status, history.snapshot.newest
    watched, shares = unpack_steps(b"".join(steps for *_, steps in history.epochs))
    # An epoch that was open in a past run has grown since.
    known = int((watched <= np.datetime64(status["last_observation"] or date.min)).sum())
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
        "trends": [(day_number(each["date"]), _SIGNS[each["trend"]]) for each in history.trends],
        "values": _dated(newest),
        "provisional": _runs(newest.dates[newest.is_provisional]),
        "firstReports": _dated(history.snapshot.first_reports),
        "detector": [
            _runs(watched[:known]),
            # Rounded down, so that only an alarm shows 100%.
            _packed(np.floor(np.clip(100 * shares[:known], 0, 255))),
        ],
        "epochs": [
            (day_number(first), day_number(last), len(steps) // STEP_BYTES)
            for first, last, _, steps in history.epochs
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


def _dated(observed: Observations) -> tuple[list[int], tuple[str, str]]:
    return _runs(observed.dates), _packed(observed.values)


def _runs(dates: Dates) -> list[int]:
    """The gaps between the dates, from day 0: a gap, how often it repeats, the next gap, ..."""
    if not len(dates):
        return []
    gaps = dates.view(np.int64).copy()
    gaps[1:] -= dates.view(np.int64)[:-1]
    edges = [0, *((gaps[1:] != gaps[:-1]).nonzero()[0] + 1).tolist()]
    runs = zip(gaps[edges].tolist(), edges, [*edges[1:], len(gaps)], strict=True)
    return [number for gap, start, stop in runs for number in (gap, stop - start)]


def _packed(values: Floats) -> tuple[str, str]:
    """The name of the narrowest JavaScript array that holds them exactly, and its bytes."""
    name, layout = "Float64Array", "<f8"
    if len(values) and values.min() >= 0 and (largest := values.max()) < 2**16:
        is_whole = np.array_equal(values, values.astype(np.uint16))
        if is_whole:
            name, layout = ("Uint8Array", "u1") if largest < 2**8 else ("Uint16Array", "<u2")
    return name, base64.b64encode(values.astype(layout).tobytes()).decode()
