"""A series' chart: its values and alarms above, and the detector against its boundary below."""

import io

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter, StrMethodFormatter

from rcawatch.tasks.store.history import History

_INK, _MUTED = "#24303c", "#66717c"
# Shape as well as colour tells the directions apart.
_ALARM_STYLES = {"up": ("^", "#c2410c"), "down": ("v", "#1d63b8")}
# Over a narrower range a log axis shows nothing more, and has too few round ticks.
_WIDE_RANGE = 10
_HIGHEST_SHARE_SHOWN = 1.3


def draw_chart(history: History) -> bytes:
    """An SVG image. It holds no text of the user's, so nothing in it needs escaping."""
    figure = Figure(figsize=(9, 4), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    _draw_values(above, history)
    _draw_detector(below, history)
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    below.xaxis.set_major_locator(locator)
    below.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    for axes in (above, below):
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="#e6e9ec")
        axes.margins(x=0.01)
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return image.getvalue()


def _draw_values(axes: Axes, history: History) -> None:
    values = history.values
    axes.plot(values.index, values, color=_INK, linewidth=0.9)
    label = history.kind.capitalize()
    if history.kind != "level" and 0 < _WIDE_RANGE * values.min() < values.max():
        axes.set_yscale("log")
        if values.max() < _WIDE_RANGE**3 * values.min():
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        label += " (log scale)"
    axes.set_ylabel(label)

    for direction, (marker, colour) in _ALARM_STYLES.items():
        days = [each["alarm_date"] for each in history.alarms if each["direction"] == direction]
        if days:
            marked = values.reindex(pd.DatetimeIndex(days), method="nearest")
            label = f"{direction} alarm"
            axes.plot(marked.index, marked, marker, color=colour, ms=9, mec="white", label=label)
    if history.alarms:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderpad=0)


def _draw_detector(axes: Axes, history: History) -> None:
    for path in history.boundary_shares:
        shares = [min(share, _HIGHEST_SHARE_SHOWN) for share in path.values()]
        days = pd.DatetimeIndex(list(path))
        # The dot at each epoch's end keeps an epoch of one step visible.
        axes.plot(days, shares, ".-", color=_MUTED, linewidth=0.9, ms=4, markevery=[-1])
    axes.axhline(1, color=_INK, linestyle="--", linewidth=0.9)
    axes.set(ylim=(0, _HIGHEST_SHARE_SHOWN + 0.1), yticks=[0, 0.5, 1], ylabel="Detector")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
