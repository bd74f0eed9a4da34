"""FRED, the St. Louis Fed's economic database, through fredapi."""

import re
from datetime import date
from typing import ClassVar, Literal
from xml.etree import ElementTree

import httpx
import numpy as np
import pandas as pd
from fredapi import Fred
from pydantic import Field

from rcacore.data.frequency import CADENCES, Frequency, infer_frequency, slow_step_days
from rcacore.support.arrays import Dates
from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.secrets import FRED_API_KEY, read_secret, redact
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Groups, Session
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.sources.web import ServiceSource

_TERMS = "https://fred.stlouisfed.org/legal/"
# The first sentence is the notice that FRED requires, word for word.
FRED_NOTICE = (
    "This product uses the FRED® API but is not endorsed or certified by the Federal Reserve Bank "
    "of St. Louis. FRED's terms restrict storing its data, and some series are under third "
    f"parties' copyright: {_TERMS}"
)

# On the late side of the usual releases, since guessing early would use a value before it was
# known. Monthly and quarterly values are dated by their period's first day.
_USUAL_LAG_DAYS: dict[Frequency, int] = {
    "daily": 1,
    "business-daily": 1,
    "weekly": 7,
    "monthly": 92,
    "quarterly": 183,
    "annual": 456,
}
# The daily exchange rates and dollar indexes of the Federal Reserve's H.10 release. A whole week
# comes out on the next Monday afternoon, or on Tuesday after a holiday.
_RELEASED_WEEKLY = re.compile(r"DEX[A-Z]{4}|DTWEX[A-Z]+", re.IGNORECASE)
_WEEKLY_RELEASE_LAG_DAYS = 8
# Between two holidays, a Thursday's rate is the newest for 12 days.
_WEEKLY_RELEASE_STALE_DAYS = 14


class FredSource(ServiceSource):
    # 423 is a series that is locked while it is updated.
    passing_statuses: ClassVar[frozenset[int]] = ServiceSource.passing_statuses | {423}

    type: Literal["fred"]
    id: str = Field(pattern=r"^[A-Za-z0-9_]+$")
    base_url: str = "https://api.stlouisfed.org/fred"
    # FRED allows two.
    requests_per_second: float = Field(default=1.6, ge=0.1)

    @property
    def identity(self) -> str:
        return f"fred:{self.id}"

    @property
    def attribution(self) -> str:
        return FRED_NOTICE

    @property
    def stale_after_days(self) -> int | None:
        return _WEEKLY_RELEASE_STALE_DAYS if _RELEASED_WEEKLY.fullmatch(self.id) else None

    def publication_lag(self, dates: Dates) -> int:
        if self.lag_days is not None:
            return self.lag_days
        if _RELEASED_WEEKLY.fullmatch(self.id):
            return _WEEKLY_RELEASE_LAG_DAYS
        frequency = infer_frequency(dates)
        # A longer period is dated by its first day too, and so is known that much later.
        step = CADENCES[frequency].longest_step_days
        return _USUAL_LAG_DAYS[frequency] + (slow_step_days(dates) or step) - step

    def read(self, session: Session) -> Groups:
        # A past day is replayed from that day's edition, unless the user has stated a lag. One
        # edition at a time stays clear of FRED's limit of 2,000 in a request.
        is_replay = session.as_of < date.today() and self.lag_days is None
        days = dict.fromkeys(["realtime_start", "realtime_end"], session.as_of) if is_replay else {}
        values = session.once((self.base_url, self.id, is_replay), lambda: self._download(days))
        return {None: Observations.from_series(values)}

    def _download(self, vintage: dict[str, date]) -> pd.Series:
        if not (key := read_secret(FRED_API_KEY)):
            raise SourceError(
                "FRED needs a key. Get a free one at fred.stlouisfed.org, put it in the "
                f"environment variable {FRED_API_KEY}, and read FRED's terms: {_TERMS}"
            )
        with self.connect(accept="application/xml") as client:
            return self._read_pages(_GuardedFred(self, client, key), vintage)

    def _read_pages(self, fred: "_GuardedFred", vintage: dict[str, date]) -> pd.Series:
        values = self._read_page(fred, 0, vintage)
        announced = fred.announced_rows
        limits.check_limit(announced, limits.SERVICE_ROWS, "rows")
        while 0 < len(values) < announced:
            page = self._read_page(fred, len(values), vintage)
            if (
                page.empty
                or page.index.isin(values.index).any()
                or fred.announced_rows != announced
            ):
                raise SourceError(
                    f"FRED announced {announced} rows but sent {len(values)}, "
                    "so the download is incomplete. The next run tries again."
                )
            values = pd.concat([values, page])
        if values.isna().all():
            raise SourceError("FRED sent no values. Check the series id.")
        return values

    def _read_page(self, fred: "_GuardedFred", offset: int, vintage: dict[str, date]) -> pd.Series:
        try:
            page: pd.Series = fred.get_series(self.id, offset=offset, **vintage).astype(float)
        except (TypeError, ValueError) as error:
            raise SourceError(f"FRED sent an unreadable row ({error}).") from None
        if np.isinf(page).any():
            raise SourceError("FRED sent an infinite value.")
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
            raise SourceError(f'FRED answered "{message}" {fix}')
        if response.status != httpx.codes.OK or root.tag != "observations":
            raise SourceError(
                f"the reply from {self.root_url} (HTTP "
                f"{response.status}) is not FRED's XML. Check base_url."
            )
        self.announced_rows = int(root.get("count", len(root)))
        return root
