"""Write the report: one page, and for many series a folder of data that it loads on demand."""

import secrets
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from importlib.resources import files
from itertools import chain, islice
from pathlib import Path

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.report.overview import Overview
from rcawatch.tasks.report.parts import SERIES_IN_A_PART, Folder, as_inline
from rcawatch.tasks.store.history import History
from rcawatch.tasks.support.disk import write_atomically
from rcawatch.tasks.wording.scores import LEGEND, ScoreRow
from rcawatch.tasks.wording.templates import render

_SCRIPTS = ("data", "chart", "cards", "table")


@dataclass(frozen=True)
class Heading:
    """The top of a report.

    `origin` says what is reported. The page warns its reader once `live_since` is long ago.
    """

    as_of: date
    origin: str
    live_since: datetime | None = None
    warning: str = ""
    unreached: str = ""


def check_page_name(path: Path) -> None:
    """Refuse a name that is no web page's, so that a slip cannot overwrite the data."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"A report is a web page, so give {path} a name that ends in .html.")


def write_page(path: Path, heading: Heading, histories: Iterable[History], past: str = "") -> None:
    """With the label of `past` parts that are in the folder, the histories need only add to it."""
    overview, folder = Overview(heading.as_of), Folder.beside(path)

    def seen() -> Iterator[History]:
        for history in histories:
            overview.add(history)
            yield history

    remaining = seen()
    first = list(islice(remaining, SERIES_IN_A_PART + 1))
    labels = []
    if len(first) > SERIES_IN_A_PART:
        # New at each writing, so that a page can never show another edition's data.
        labels = [*filter(None, [past]), secrets.token_hex(8)]
        folder.write(labels[-1], chain(first, remaining))

    own = files("rcawatch.tasks.report")
    page = render(
        "report/page.html",
        heading=heading,
        nonce=secrets.token_hex(16),
        parts={"folder": folder.path.name, "labels": " ".join(labels), "size": SERIES_IN_A_PART},
        data="[]" if labels else as_inline(first),
        style=own.joinpath("page.css").read_text("utf-8"),
        script="".join(own.joinpath(f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
        **overview.values(),
    )
    write_atomically(path, page.encode(errors="replace"))
    folder.keep_only(labels)


def write_scores(
    path: Path,
    basis: str,
    settings: Sequence[ScoreRow],
    series: Sequence[ScoreRow],
    credits: Sequence[str],
) -> None:
    """Write the page of a backtest."""
    rows = {"settings": settings, "series": series}
    page = render("report/scores.html", basis=basis, legend=LEGEND, credits=credits, **rows)
    write_atomically(path, page.encode(errors="replace"))
