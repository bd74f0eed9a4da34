"""Write the report: one page, and for many series a folder of data that it loads on demand."""

import json
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from importlib.resources import files
from itertools import islice
from pathlib import Path

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.report.overview import Overview
from rcawatch.tasks.report.payload import as_payload
from rcawatch.tasks.store.history import History
from rcawatch.tasks.support.disk import write_atomically
from rcawatch.tasks.wording.scores import LEGEND, ScoreRow
from rcawatch.tasks.wording.templates import render

# This many series are in the page itself, and in each file of data beyond it.
_SERIES_IN_A_PART = 200
_PART_PATTERN = f"{'[0-9a-f]' * 16}-[0-9]*.js"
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


def write_page(path: Path, heading: Heading, histories: Iterable[History]) -> None:
    overview, remaining = Overview(heading.as_of), iter(histories)
    folder = path.with_name(f"{path.stem}-data")
    # In each part's name, so that a page can never show another edition's data.
    edition = secrets.token_hex(8)
    inline, number = "[]", 0
    while part := list(islice(remaining, _SERIES_IN_A_PART)):
        for history in part:
            overview.add(history)
        # No "<" is left, so no name can end the script.
        data = json.dumps(
            list(map(as_payload, part)), separators=(",", ":"), check_circular=False
        ).replace("<", "\\u003c")
        if number:
            write_atomically(
                folder / f"{edition}-{number}.js", f"addPart({number},{data})".encode()
            )
        else:
            inline = data
        number += 1

    own = files("rcawatch.tasks.report")
    page = render(
        "report/page.html",
        heading=heading,
        nonce=secrets.token_hex(16),
        parts={"prefix": f"{folder.name}/{edition}-", "size": _SERIES_IN_A_PART},
        data=inline,
        style=own.joinpath("page.css").read_text("utf-8"),
        script="".join(own.joinpath(f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
        **overview.values(),
    )
    write_atomically(path, page.encode(errors="replace"))
    for old in folder.glob(_PART_PATTERN):
        if not old.name.startswith(edition):
            old.unlink(missing_ok=True)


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
