"""The CDC's weekly hospital admissions by jurisdiction, from NHSN through its Socrata API."""

from collections import defaultdict
from datetime import datetime
from typing import Literal

import httpx
import pandas as pd
from pydantic import BaseModel, Field, FiniteFloat, TypeAdapter, ValidationError

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.secrets import SOCRATA_APP_TOKEN, read_secret
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Groups, Session
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.sources.web import ServiceSource
from rcawatch.tasks.support.text import composed

_OFFICIAL, _PRELIMINARY = "ua7e-t2fy", "mpgq-jmmr"
_LARGEST_PAGE = 50_000


class _Row(BaseModel):
    """Socrata sends numbers as text, and leaves a null field out."""

    week: datetime = Field(alias="weekendingdate")
    jurisdiction: str
    covid: FiniteFloat | None = Field(default=None, alias="totalconfc19newadm")
    flu: FiniteFloat | None = Field(default=None, alias="totalconfflunewadm")
    rsv: FiniteFloat | None = Field(default=None, alias="totalconfrsvnewadm")


class _Count(BaseModel):
    count: int


class NhsnSource(ServiceSource):
    type: Literal["nhsn"]
    base_url: str = "https://data.cdc.gov"
    disease: Literal["covid", "flu", "rsv"] = "covid"
    jurisdiction: str | tuple[str, ...] = ()
    preliminary: bool = False

    @property
    def identity(self) -> str:
        return "nhsn:preliminary" if self.preliminary else "nhsn:official"

    @property
    def part(self) -> str:
        return f"{self.disease},{self.jurisdiction}"

    @property
    def attribution(self) -> str:
        return "Contains public-domain data from the CDC's National Healthcare Safety Network."

    @property
    def is_grouped(self) -> bool:
        return not isinstance(self.jurisdiction, str)

    def advice(self, status: int) -> str:
        if status in (401, 403) and read_secret(SOCRATA_APP_TOKEN):
            return f"Correct the token in {SOCRATA_APP_TOKEN}, or unset it, since none is needed."
        return super().advice(status)

    def read(self, session: Session) -> Groups:
        url = f"{self.base_url}/resource/{_PRELIMINARY if self.preliminary else _OFFICIAL}.json"
        weeks = defaultdict[str, dict[datetime, float]](dict)
        for row in session.once(url, lambda: self._download(url)):
            if (value := getattr(row, self.disease)) is not None:
                weeks[_spell(row.jurisdiction)][row.week] = value
        if not weeks:
            raise SourceError(f"no row has {self.disease} admissions. The field may be renamed.")
        asked = [self.jurisdiction] if isinstance(self.jurisdiction, str) else self.jurisdiction
        groups: Groups = {}
        for name in map(_spell, asked or weeks):
            if name not in weeks:
                raise SourceError(f"there is no jurisdiction {name!r}. Use {', '.join(weeks)}.")
            groups[name if self.is_grouped else None] = Observations.from_series(
                pd.Series(weeks[name])
            )
        limits.check_group_names(list(filter(None, groups)))
        return groups

    def _download(self, url: str) -> list[_Row]:
        """Get all three diseases at once. A server may cap a page, so only an empty one ends it."""
        fields = ",".join(field.alias or name for name, field in _Row.model_fields.items())
        query = {"$select": fields, "$order": ":id", "$limit": str(_LARGEST_PAGE)}
        token, rows = read_secret(SOCRATA_APP_TOKEN), list[_Row]()
        if not (token.isascii() and token.isprintable()):
            raise SourceError(
                f"{SOCRATA_APP_TOKEN} holds a character that no token has. Copy it again, or "
                "unset it."
            )
        with self.connect("application/json", {"X-App-Token": token} if token else None) as client:
            while page := self._read_page(client, url, query | {"$offset": str(len(rows))}):
                rows += page
                limits.check_limit(len(rows), limits.SERVICE_ROWS, "rows")
                if len({(row.week, _spell(row.jurisdiction)) for row in rows}) < len(rows):
                    raise SourceError("the pages repeat a row. The next run tries again.")
            if not rows:
                raise SourceError("the service sent no rows. The next run tries again.")
            announced = self._count(client, url)
        if announced not in (None, len(rows)):
            raise SourceError(
                f"the service counts {announced} rows but sent {len(rows)}, so the download is "
                "incomplete. The next run tries again."
            )
        return rows

    def _read_page(self, client: httpx.Client, url: str, query: dict[str, str]) -> list[_Row]:
        return self.parse_json(self.get(client, url, query), TypeAdapter(list[_Row]))

    def _count(self, client: httpx.Client, url: str) -> int | None:
        """How many rows the service has. None from a mirror that cannot count."""
        reply = self.get(client, url, {"$select": "count(*)"})
        try:
            return TypeAdapter(tuple[_Count]).validate_json(reply.content)[0].count
        except ValidationError:
            return None


def _spell(jurisdiction: str) -> str:
    """Spell a place as the CDC mostly does: CA, USA, Region 1."""
    name = " ".join(composed(jurisdiction).split())
    return name.capitalize() if " " in name else name.upper()
