"""The UK Health Security Agency's dashboard API."""

import datetime
from itertools import pairwise
from typing import ClassVar, Literal
from urllib.parse import quote

import httpx
import pandas as pd
from pydantic import BaseModel, FiniteFloat, TypeAdapter

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Groups, Session
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.sources.web import ServiceSource

_LARGEST_PAGE = 365


class _Row(BaseModel):
    date: datetime.date
    metric_value: FiniteFloat
    in_reporting_delay_period: bool | None = False


class _Page(BaseModel):
    count: int
    next: str | None
    results: list[_Row]


class UkhsaSource(ServiceSource):
    # Its firewall throttles with 403.
    passing_statuses: ClassVar[frozenset[int]] = ServiceSource.passing_statuses | {403}

    type: Literal["ukhsa"]
    base_url: str = "https://api.ukhsa-dashboard.data.gov.uk"
    theme: str = "infectious_disease"
    sub_theme: str = "respiratory"
    topic: str = "COVID-19"
    geography_type: str = "Nation"
    geography: str = "England"
    metric: str = "COVID-19_healthcare_admissionByDay"
    age: str = "all"
    sex: str = "all"
    stratum: str = "default"

    @property
    def identity(self) -> str:
        subset = (self.age, self.sex, self.stratum)
        suffix = "" if subset == ("all", "all", "default") else "/" + "/".join(subset)
        return f"ukhsa:{self.metric}/{self.geography_type}/{self.geography}{suffix}"

    @property
    def attribution(self) -> str:
        return (
            "Contains UK Health Security Agency data, licensed under the Open Government Licence."
        )

    @property
    def stale_after_days(self) -> int:
        # Daily admissions are published once a month, so the newest is up to 45 days old. The
        # rest come on Thursdays, dated as early as the Monday ten days before. A week is slack.
        return 52 if self.metric.startswith("COVID-19_healthcare_") else 24

    def read(self, session: Session) -> Groups:
        rows = session.once((self.base_url, self._url(), self.identity), self._download)
        dates = pd.DatetimeIndex([row.date for row in rows])
        values = pd.Series([row.metric_value for row in rows], dates, dtype=float)
        flags = [bool(row.in_reporting_delay_period) for row in rows]
        return {None: Observations.from_series(values, flags)}

    def _download(self) -> list[_Row]:
        with self.connect(accept="application/json") as client:
            return self._read_rows(client)

    def _read_rows(self, client: httpx.Client) -> list[_Row]:
        # Rows are sorted by date alone, so without all three filters they can shift between pages.
        params = {"age": self.age, "sex": self.sex, "stratum": self.stratum}
        page = self._read_page(client, self._url(), params | {"page_size": str(_LARGEST_PAGE)})
        announced, rows = page.count, list(page.results)
        limits.check_limit(announced, limits.SERVICE_ROWS, "rows")
        while page.next and page.results and len(rows) < announced:
            page = self._read_page(client, page.next, {})
            rows += page.results

        if announced == 0:
            raise SourceError(
                "UKHSA has no rows for this combination. Check the topic, "
                "geography, metric, age, sex and stratum; they must match exactly, case included."
            )
        dates = len({row.date for row in rows})
        # Rows come oldest first, so a step back that repeats a date is a page served again.
        steps_back = any(later.date < row.date for row, later in pairwise(rows))
        if not announced == page.count == len(rows) or (steps_back and dates < len(rows)):
            raise SourceError(
                f"UKHSA announced {announced} rows but sent {len(rows)}, for "
                f"{dates} dates, so the download is incomplete or mixes two editions. "
                "The next run tries again."
            )
        return _one_for_each_date(rows)

    def _read_page(self, client: httpx.Client, url: str, params: dict[str, str]) -> _Page:
        return self.parse_json(self.get(client, url, params), TypeAdapter(_Page))

    def _url(self) -> str:
        path = {
            "themes": self.theme,
            "sub_themes": self.sub_theme,
            "topics": self.topic,
            "geography_types": self.geography_type,
            "geographies": self.geography,
            "metrics": self.metric,
        }
        return self.base_url + "".join(
            f"/{key}/{quote(name, safe='')}" for key, name in path.items()
        )


def _one_for_each_date(rows: list[_Row]) -> list[_Row]:
    """Drop repeats. UKHSA serves each date's newest row, or all of those that tie for newest."""
    by_date: dict[datetime.date, _Row] = {}
    for row in rows:
        first = by_date.setdefault(row.date, row)
        if first.metric_value != row.metric_value:
            raise SourceError(
                f"UKHSA gives both {first.metric_value:.15g} and {row.metric_value:.15g} for "
                f"{row.date}. The next run tries again; if this lasts, tell UKHSA."
            )
        if row.in_reporting_delay_period:
            by_date[row.date] = row
    return list(by_date.values())
