"""The small chart of a series in an email: its recent values, shaded by trend, and its alarms."""

import io
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from rcacore.data.transforms import is_count_like
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.nowcasts import Estimate
from rcawatch.tasks.store.records import AlarmFacts, NamedStanding, TrendChange
from rcawatch.tasks.support.text import readable

_INK, _MUTED, _GRID = "#1f2933", "#59646f", "#e6e9ec"
_EXPECTED = "#6d3fb0"
_SHADES = {"rising": "#f8dccb", "falling": "#d5e4f7"}
_MARKERS = {"up": "^", "down": "v"}
_FEWEST_DAYS, _FEWEST_VALUES, _VALUES_BEFORE, _MOST_VALUES = 120, 20, 12, 400


def draw_chart(
    observed: Observations,
    status: NamedStanding,
    trends: Sequence[TrendChange],
    alarms: Sequence[AlarmFacts],
    estimates: Sequence[Estimate],
) -> bytes:
    """A PNG at twice its size on the page. It holds no text of the user's."""
    shown = _recent(observed, status["trend_since"])

    figure = Figure(figsize=(4.8, 1.55), dpi=230, layout="constrained")
    axes = figure.subplots()
    key: dict[str, Any] = {}
    days = [*(each["date"] for each in trends), date.max]
    for change, span in zip(trends, pairwise(days), strict=True):
        # From the value before each, so that a trend of one day shows.
        start, end = (
            shown.dates[max(int(shown.dates.searchsorted(np.datetime64(day))) - 1, 0)]
            for day in span
        )
        if start < end and change["trend"] in _SHADES:
            key[change["trend"]] = axes.axvspan(start, end, color=_SHADES[change["trend"]], lw=0)
    axes.plot(shown.dates, shown.values, color=_INK, linewidth=1.1)
    if estimates:
        late = pd.DataFrame(estimates)
        band = late["date"], late["expected_low"], late["expected_high"]
        axes.fill_between(*band, color=_EXPECTED, alpha=0.25, lw=0)
        (key["expected"],) = axes.plot(
            late["date"],
            late["expected"],
            color=_EXPECTED,
            lw=1.1,
            ls=(0, (2, 1)),
            marker=".",
            markevery=[-1],
        )
    for alarm in alarms:
        if len(point := shown.between(alarm["alarm_date"], alarm["alarm_date"])):
            marker = _MARKERS[alarm["direction"]]
            (key[f"{alarm['direction']} alarm"],) = axes.plot(
                point.dates, point.values, marker, mfc="white", mec=_INK, ms=6.5, clip_on=False
            )
    tight: dict[str, Any] = {"borderpad": 0, "handletextpad": 0.4, "columnspacing": 1}
    placed: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 5}
    axes.legend(
        key.values(),
        key,
        frameon=False,
        fontsize=9 if len(key) < 5 else 8,
        handlelength=1.2,
        **placed,
        **tight,
    )
    if is_count_like(status["kind"]):
        highest = max([np.max(shown.values), *(each["expected"] for each in estimates)])
        axes.set_ylim(0, 1.08 * (highest or 1))

    locator = AutoDateLocator(minticks=3, maxticks=6)  # type: ignore[no-untyped-call]
    labels = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S"]
    zeros = ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        ConciseDateFormatter(locator, formats=labels, zero_formats=zeros, show_offset=False)  # type: ignore[no-untyped-call]
    )
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: readable(value)))
    axes.tick_params(length=0, pad=6, labelsize=9, labelcolor=_MUTED)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(_MUTED)
    axes.grid(axis="y", color=_GRID)
    axes.margins(x=0.02)
    image = io.BytesIO()
    figure.savefig(image, format="png", metadata={"Software": None})
    return image.getvalue()


def _recent(observed: Observations, trend_since: date | None) -> Observations:
    """A few months at least, and the present trend from a little before its start."""
    lately = int((observed.dates > observed.dates[-1] - np.timedelta64(_FEWEST_DAYS, "D")).sum())
    in_trend = len(observed.between(trend_since or date.max, date.max))
    return observed[-min(max(lately, _FEWEST_VALUES, in_trend + _VALUES_BEFORE), _MOST_VALUES) :]
