"""The UK Health Security Agency's dashboard API."""

import datetime
from pathlib import Path
from typing import ClassVar, Literal
from urllib.parse import quote

import httpx
import pandas as pd
from pydantic import BaseModel, FiniteFloat, ValidationError

from tasks.errors import SourceError
from tasks.sources.base import Groups
from tasks.sources.web import WebSource

_LARGEST_PAGE = 365


class _Row(BaseModel):
    date: datetime.date
    metric_value: FiniteFloat
    in_reporting_delay_period: bool | None = False


class _Page(BaseModel):
    count: int
    next: str | None
    results: list[_Row]


class UkhsaSource(WebSource):
    credit: ClassVar[str] = (
        "Contains UK Health Security Agency data, licensed under the Open Government Licence."
    )
    # Daily admissions are published once a month, so the newest is up to 45 days old.
    stale_after_days: ClassVar[int] = 52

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

    def read(self, folder: Path, as_of: datetime.date) -> Groups:
        with self.connect(accept="application/json") as client:
            rows = self._read_rows(client)
        # Provisional values run low, and would look like a fall. They are read once settled.
        settled = [row for row in rows if not row.in_reporting_delay_period]
        dates = pd.DatetimeIndex([row.date for row in settled])
        return {None: pd.Series([row.metric_value for row in settled], dates, dtype=float)}

    def _read_rows(self, client: httpx.Client) -> list[_Row]:
        # Rows are sorted by date alone, so without all three filters they can shift between pages.
        params = {"age": self.age, "sex": self.sex, "stratum": self.stratum}
        page = self._read_page(client, self._url(), params | {"page_size": str(_LARGEST_PAGE)})
        announced, rows = page.count, list(page.results)
        while page.next and page.results and len(rows) < announced:
            page = self._read_page(client, page.next, {})
            rows += page.results

        if announced == 0:
            raise SourceError(
                f"{self.identity}: UKHSA has no rows for this combination. Check the topic, "
                "geography, metric, age, sex and stratum; they must match exactly, case included."
            )
        dates = len({row.date for row in rows})
        if not announced == page.count == len(rows) == dates:
            raise SourceError(
                f"{self.identity}: UKHSA announced {announced} rows but sent {len(rows)}, for "
                f"{dates} dates, so the download is incomplete or mixes two editions. "
                "The next run tries again."
            )
        return rows

    def _read_page(self, client: httpx.Client, url: str, params: dict[str, str]) -> _Page:
        response = self.get(client, url, params)
        if response.status_code != httpx.codes.OK:
            raise SourceError(
                f"{self.identity}: HTTP {response.status_code} from {self.base_url}. "
                "Check base_url and the source's names."
            )
        try:
            return _Page.model_validate_json(response.content)
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(map(str, first["loc"])) or "body"
            raise SourceError(
                f"{self.identity}: the reply from {self.base_url} is not a page of dashboard rows "
                f"({where}: {first['msg']}). Check base_url."
            ) from None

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
