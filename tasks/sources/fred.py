"""FRED, the St. Louis Fed's economic database, through fredapi."""

import os
from datetime import date
from pathlib import Path
from typing import ClassVar, Literal
from xml.etree import ElementTree

import httpx
import numpy as np
import pandas as pd
from fredapi import Fred
from pydantic import Field

from rcacore.dated import dates_of
from rcacore.frequency import Frequency, infer_frequency
from tasks.errors import SourceError
from tasks.secrets import FRED_API_KEY, redact
from tasks.sources.base import Groups
from tasks.sources.web import WebSource

# On the late side of the usual releases, since guessing early would use a value before it was
# known. Monthly and quarterly values are dated by their period's first day.
_USUAL_LAG_DAYS: dict[Frequency, int] = {
    "daily": 1,
    "business-daily": 1,
    "weekly": 7,
    "monthly": 92,
    "quarterly": 183,
}


class FredSource(WebSource):
    credit: ClassVar[str] = (
        "This product uses the FRED® API but is not endorsed or certified by the "
        "Federal Reserve Bank of St. Louis."
    )

    type: Literal["fred"]
    id: str = Field(pattern=r"^[A-Za-z0-9_]+$")
    base_url: str = "https://api.stlouisfed.org/fred"

    @property
    def identity(self) -> str:
        return f"fred:{self.id}"

    def publication_lag(self, values: pd.Series) -> int:
        if self.lag_days is not None:
            return self.lag_days
        return _USUAL_LAG_DAYS[infer_frequency(dates_of(values))]

    def read(self, folder: Path, as_of: date) -> Groups:
        key = os.environ.get(FRED_API_KEY, "").strip()
        if not key:
            raise SourceError(
                f"{self.identity}: FRED needs a key. Get a free one at fred.stlouisfed.org and "
                f"put it in the environment variable {FRED_API_KEY}."
            )
        # A past day is replayed from that day's edition, unless the user has stated a lag.
        is_replay = as_of < date.today() and self.lag_days is None
        vintage = dict.fromkeys(["realtime_start", "realtime_end"], as_of) if is_replay else {}
        with self.connect(accept="application/xml") as client:
            return {None: self._read_pages(_GuardedFred(self, client, key), vintage)}

    def _read_pages(self, fred: "_GuardedFred", vintage: dict[str, date]) -> pd.Series:
        values = self._read_page(fred, 0, vintage)
        announced = fred.announced_rows
        while 0 < len(values) < announced:
            page = self._read_page(fred, len(values), vintage)
            if (
                page.empty
                or page.index.isin(values.index).any()
                or fred.announced_rows != announced
            ):
                raise SourceError(
                    f"{self.identity}: FRED announced {announced} rows but sent {len(values)}, "
                    "so the download is incomplete. The next run tries again."
                )
            values = pd.concat([values, page])
        if values.isna().all():
            raise SourceError(f"{self.identity}: FRED sent no values. Check the series id.")
        return values

    def _read_page(self, fred: "_GuardedFred", offset: int, vintage: dict[str, date]) -> pd.Series:
        try:
            page: pd.Series = fred.get_series(self.id, offset=offset, **vintage).astype(float)
        except (TypeError, ValueError) as error:
            raise SourceError(f"{self.identity}: FRED sent an unreadable row ({error}).") from None
        if np.isinf(page).any():
            raise SourceError(f"{self.identity}: FRED sent an infinite value.")
        return page


class _GuardedFred(Fred):  # type: ignore[misc]  # fredapi has no type annotations
    """fredapi builds the requests and parses the rows, and this class makes the call.

    Its own call has no time limit or retry, ignores the announced row count, and can quote the
    key in an error.
    """

    def __init__(self, source: FredSource, client: httpx.Client, key: str) -> None:
        # Fred.__init__ is skipped: behind a proxy it replaces urllib's opener process-wide.
        self.api_key, self.root_url = key, source.base_url
        self.source, self.client = source, client
        self.announced_rows = 0

    def _Fred__fetch_data(self, url: str) -> ElementTree.Element:  # noqa: N802
        response = self.source.get(self.client, url, {"api_key": self.api_key})
        try:
            root = ElementTree.fromstring(response.content)
        except ElementTree.ParseError:
            root = ElementTree.Element("unreadable")
        if root.tag == "error":
            message = redact(root.get("message", "no reason given"))
            fix = (
                "To replay a day that FRED keeps no edition of, state lag_days."
                if "ALFRED" in message
                else f"Check the series id and {FRED_API_KEY}."
            )
            raise SourceError(f'{self.source.identity}: FRED answered "{message}" {fix}')
        if response.status_code != httpx.codes.OK or root.tag != "observations":
            raise SourceError(
                f"{self.source.identity}: the reply from {self.root_url} (HTTP "
                f"{response.status_code}) is not FRED's XML. Check base_url."
            )
        self.announced_rows = int(root.get("count", len(root)))
        return root
