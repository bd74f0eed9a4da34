"""A backtest's scores in words, the same in the terminal and on its page."""

from typing import TypedDict

SPREADSHEET = "spreadsheet"
LEGEND = (
    "A rise or fall is a large move from one turn to the next, as hindsight shows it. In time is "
    "before half of a rise had happened; for a price, of a fall. The delay is the median from the "
    "turn. A call is wrong if the series did not then move that way. The spreadsheet compares this "
    "week with last, or a price with a year before."
)


class ScoreRow(TypedDict):
    """One setting's scores, for one series or for all. docs/backtest.md defines them."""

    series: str | None
    setting: str
    rises: int
    rises_told: int
    falls: int
    falls_told: int
    urgent: int
    in_time: int
    median_delay_days: float | None
    calls: int
    wrong_calls: int
    brisk_days: int
    days_agreed: int
    days_opposed: int
    emails_a_year: float


def describe_scores(row: ScoreRow) -> dict[str, str]:
    """A table's cells, by their headings."""
    delay = row["median_delay_days"]
    return {
        "setting": row["setting"],
        "rises told": _share(row["rises_told"], row["rises"]),
        "falls told": _share(row["falls_told"], row["falls"]),
        "in time": _share(row["in_time"], row["urgent"]),
        "delay": "none" if delay is None else f"{delay:.0f} days",
        "wrong calls": _share(row["wrong_calls"], row["calls"]),
        "emails a year": f"{row['emails_a_year']:.{row['emails_a_year'] < 10:d}f}",
    }


def _share(part: int, whole: int) -> str:
    return f"{part:,} of {whole:,}"
