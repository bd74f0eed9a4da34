"""The small chart of an alarm in an email: the values before the change, and since."""

import io
from datetime import date
from typing import Any

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from rcawatch.tasks.sources.observed import Observed
from rcawatch.tasks.store.views import Record
from rcawatch.tasks.text import readable

_MUTED, _GRID = "#59646f", "#e6e9ec"
# Shape as well as colour tells the directions apart.
_STYLES = {"up": ("^", "#b93d0b"), "down": ("v", "#1d63b8")}
_VALUES_BEFORE, _MOST_VALUES_AFTER = 45, 120


def draw_chart(observed: Observed, alarm: Record) -> bytes:
    """A PNG at twice its size on the page. It holds no text of the user's."""
    at_break, at_alarm = (
        max(len(observed.between(date.min, alarm[key])) - 1, 0)
        for key in ("break_date", "alarm_date")
    )
    before = observed[max(at_break - _VALUES_BEFORE, 0) : at_break + 1]
    since = observed[at_break : at_alarm + _MOST_VALUES_AFTER]
    marker, colour = _STYLES[alarm["direction"]]

    figure = Figure(figsize=(4.8, 1.55), dpi=230, layout="constrained")
    axes = figure.subplots()
    axes.plot(before.dates, before.values, color=_MUTED, linewidth=1.1)
    axes.plot(since.dates, since.values, color=colour, linewidth=1.7)
    axes.axvline(since.dates[0], color=_MUTED, linestyle=":", linewidth=1, label="change")
    point = observed.dates[at_alarm], observed.values[at_alarm]
    axes.plot(*point, marker, color=colour, ms=9, mec="white", clip_on=False, label="alarm")
    tight: dict[str, Any] = {"borderpad": 0, "handletextpad": 0.4, "handlelength": 1.2}
    axes.legend(
        loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, fontsize=9, **tight
    )
    if alarm["kind"] == "counts":
        axes.set_ylim(0, 1.08 * max(np.max(before.values), np.max(since.values), 1))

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
