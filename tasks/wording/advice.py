"""What covariates explain, and advice on a series' settings, in words."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from rcawatch.tasks.support.text import count_of

# The drift of few or slow counts is measured a little low, so the advice leaves some room.
_ROOM = 1.1
NET_OF_COVARIATES = ", net of covariates"


def describe_explained(row: Mapping[str, Any], what: str) -> str:
    """A sentence for an alarm or a standing. It is empty without covariates."""
    names, share = row["covariates"], row["explained_share"]
    if not names:
        return ""
    if share is None:
        return f"Alarms allow for {names}."
    return f"Alarms allow for {names}, explaining {describe_share(share)} of {what}."


def describe_share(share: float) -> str:
    percent = 5 * round(20 * share)
    return {0: "none", 100: "nearly all"}.get(percent, f"about {percent}%")


def describe_net_growth(names: str) -> str:
    return f"These paces leave out the effect of {names}."


def describe_echo(name: str) -> str:
    return (
        f"The covariate {name} echoes the series, so it can explain a wave away and silence its "
        "alarms, though not its trend. Remove it, unless it is an outside cause."
    )


def describe_cut(name: str, first: date, lost: int) -> str:
    return (
        f"The covariate {name} cuts the history short: alarms use nothing before {first}, which "
        f"leaves out {count_of(lost, 'value')}. Give it a longer history, or remove it."
    )


def describe_excess_drift(weekly: float, wander: float) -> str:
    return (
        f"It drifts by about {weekly:.2g} a week, and wander allows {wander:g}, so it raises more "
        "false alarms than alpha says. If such swings are noise to you, set wander = "
        f"{advised_wander(weekly):g}; real waves are then told later, and small ones not at all."
    )


def advised_wander(weekly: float) -> float:
    return float(f"{_ROOM * weekly:.2g}")
