"""A file at a web address, such as a chart's CSV from Our World in Data."""

from http import HTTPStatus
from typing import Literal, Self
from urllib.parse import parse_qsl, urlsplit

from pydantic import model_validator

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.secrets import read_secret
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Session
from rcawatch.tasks.sources.kinds.fred import FRED_NOTICE
from rcawatch.tasks.sources.tabular.formats import shows_a_cut
from rcawatch.tasks.sources.tabular.source import DocumentSource
from rcawatch.tasks.sources.web import WebSource, check_address

_CREDITS = {
    "fred.stlouisfed.org": FRED_NOTICE,
    "ourworldindata.org": "Data from Our World in Data, under its original providers' licences.",
}
_SECRET_PARAMETERS = ("key", "token", "secret", "password", "sig", "signature", "credential")


class UrlSource(DocumentSource, WebSource):
    type: Literal["url"]
    url: str | None = None
    url_env: str | None = None

    @model_validator(mode="after")
    def _check_url(self) -> Self:
        if (self.url is None) == (self.url_env is None):
            raise ValueError("give either url, or url_env for a variable that holds it.")
        if self.url is not None:
            check_address(self.url)
            parts = urlsplit(self.url)
            names = [name.lower() for name, _ in parse_qsl(parts.query)]
            if parts.username or any(name.endswith(_SECRET_PARAMETERS) for name in names):
                raise ValueError("url holds a secret. Put it in a variable, and give url_env.")
        return self

    @property
    def identity(self) -> str:
        return self.url or f"url:${self.url_env}"

    @property
    def location(self) -> str:
        return self.identity

    @property
    def attribution(self) -> str | None:
        return self.credit or _CREDITS.get(urlsplit(self.url or "").hostname or "")

    @property
    def most_bytes(self) -> int:
        return limits.REPLY_BYTES

    def download(self, session: Session) -> bytes:
        url = self.url or read_secret(str(self.url_env))
        try:
            check_address(url)
        except ValueError as error:
            raise SourceError(f"the environment variable {self.url_env} {error}") from None
        with self.connect(accept="text/csv, */*") as client:
            reply = self.get(client, url, {})
        if reply.status != HTTPStatus.OK:
            raise SourceError(f"HTTP {reply.status}. Check the address, and that it is public.")
        ends_a_row = reply.content.rstrip(b"\0").endswith((b"\n", b"\r"))
        if not (reply.is_whole or ends_a_row or shows_a_cut(reply.content)):
            raise SourceError(
                "the download stops in the middle of a row. The next run tries again."
            )
        return reply.content
