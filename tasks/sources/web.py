"""HTTP for web sources: paced, limited in time and size, and retried when a failure may pass."""

import logging
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import ClassVar, TypeVar
from urllib.parse import urlsplit

import httpx
from pydantic import AliasChoices, BaseModel, Field, TypeAdapter, ValidationError, field_validator
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.secrets import redact
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Source
from rcawatch.tasks.sources.quoting import excerpt
from rcawatch.tasks.support.text import count_of

_Parsed = TypeVar("_Parsed")

_LONGEST_WAIT_SECONDS = 120
# A reply that trickles in is given this many timeouts in all.
_TIMEOUTS_IN_A_REPLY = 20

# When each host may next be asked, on the monotonic clock. All sources and runs share it.
_next_request: dict[bytes, float] = {}


class _PassingError(Exception):
    """A failure that another attempt may not meet."""


@dataclass(frozen=True)
class Reply:
    """A service's answer.

    `is_whole` is false if only the connection's end told where the body ends.
    """

    status: int
    content: bytes
    is_whole: bool


class _Refusal(BaseModel):
    """The body of an error, as Socrata and UKHSA write it."""

    reason: str = Field(min_length=1, validation_alias=AliasChoices("message", "detail"))


class WebSource(Source):
    # 202 is "not ready, ask again".
    passing_statuses: ClassVar[frozenset[int]] = frozenset({202, 408, 429, 500, 502, 503, 504})

    timeout_seconds: float = Field(default=30, gt=0, le=3600)
    retries: int = Field(default=3, ge=0, le=10)
    requests_per_second: float = Field(default=5, ge=0.1)

    def connect(self, accept: str, secret_headers: Mapping[str, str] | None = None) -> httpx.Client:
        headers = {"Accept": accept, "User-Agent": "rcawatch", **(secret_headers or {})}
        # A redirect would hand the secret to another host.
        follows = not secret_headers
        return httpx.Client(headers=headers, timeout=self.timeout_seconds, follow_redirects=follows)

    def get(self, client: httpx.Client, url: str, params: Mapping[str, str]) -> Reply:
        """The first reply that a retry would not improve. The caller checks its status."""
        address = httpx.URL(url).copy_merge_params(params) if params else httpx.URL(url)

        def back_off(state: RetryCallState) -> float:
            # A wait that the host asked for is taken by the next attempt.
            is_told = (
                _next_request[address.netloc] - time.monotonic() > 1 / self.requests_per_second
            )
            return 0 if is_told else min(1 << (state.attempt_number - 1), _LONGEST_WAIT_SECONDS)

        retrying = Retrying(
            retry=retry_if_exception_type(_PassingError),
            stop=stop_after_attempt(self.retries + 1),
            wait=back_off,
            reraise=True,
        )
        try:
            return retrying(self._get_once, client, address)
        except _PassingError as error:
            raise SourceError(
                f"{error}, in {count_of(self.retries + 1, 'attempt')}. The next run tries again; "
                "if this lasts, check the address and the network."
            ) from None

    def _get_once(self, client: httpx.Client, url: httpx.URL) -> Reply:
        self._wait_turn(url.netloc)
        try:
            with client.stream("GET", url) as response:
                if response.status_code not in self.passing_statuses:
                    return self._receive(response)
                cause = f"HTTP {response.status_code}"
                asked = time.monotonic() + _seconds(response.headers.get("Retry-After", ""))
                _next_request[url.netloc] = max(asked, _next_request[url.netloc])
        except httpx.TimeoutException:
            cause = f"no answer within {self.timeout_seconds:g} s"
        except httpx.RequestError as error:
            cause = f"no complete answer ({redact(str(error))})"
        raise _PassingError(cause)

    def _wait_turn(self, host: bytes) -> None:
        wait = _next_request.get(host, 0) - time.monotonic()
        if wait > _LONGEST_WAIT_SECONDS:
            raise SourceError(
                f"the service is throttling, and asks for {wait / 60:.0f} minutes' rest. "
                "A run after that tries again."
            )
        time.sleep(max(wait, 0))
        _next_request[host] = time.monotonic() + 1 / self.requests_per_second

    def _receive(self, response: httpx.Response) -> Reply:
        announced = response.headers.get("Content-Length")
        limits.check_limit(int(announced or 0), limits.REPLY_BYTES, "bytes in a reply")
        deadline = time.monotonic() + _TIMEOUTS_IN_A_REPLY * self.timeout_seconds
        content = bytearray()
        for chunk in response.iter_bytes():
            content += chunk
            limits.check_limit(len(content), limits.REPLY_BYTES, "bytes in a reply")
            if time.monotonic() > deadline:
                raise _PassingError("the reply came too slowly")
        is_whole = announced is not None or "Transfer-Encoding" in response.headers
        return Reply(response.status_code, bytes(content), is_whole)


class ServiceSource(WebSource):
    """An API, whose address may be changed for a mirror or a test server."""

    base_url: str

    @field_validator("base_url")
    @classmethod
    def _check_base_url(cls, url: str) -> str:
        check_address(url)
        if urlsplit(url).username or urlsplit(url).query:
            raise ValueError("must not hold a login or a query.")
        return url.rstrip("/")

    def advice(self, status: int) -> str:
        """What to do when the service refuses a request with this status."""
        return "Check base_url and the source's names."

    def parse_json(self, reply: Reply, shape: TypeAdapter[_Parsed]) -> _Parsed:
        if reply.status != httpx.codes.OK:
            raise SourceError(
                f"HTTP {reply.status} from {self.base_url}{_stated_reason(reply)}. "
                f"{self.advice(reply.status)}"
            )
        try:
            return shape.validate_json(reply.content)
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(map(str, first["loc"])) or "body"
            raise SourceError(
                f"the reply from {self.base_url} is not a whole page of rows ({where}: "
                f"{first['msg']}). The next run tries again; if this lasts, check base_url."
            ) from None


def check_address(url: str) -> None:
    """Refuse what is not a web address.

    Its message never quotes the address, which may be a secret.
    """
    with suppress(httpx.InvalidURL):
        if (address := httpx.URL(url)).scheme in ("http", "https") and address.host:
            return
    raise ValueError("must start with https:// or http:// and name a host.")


def _stated_reason(reply: Reply) -> str:
    """The service's own words for a refusal, as a clause, if it gave any."""
    try:
        reason = _Refusal.model_validate_json(reply.content).reason
    except ValidationError:
        return ""
    # Redacted first, since a secret that is cut in two would not be recognised.
    return f', which says "{excerpt(redact(reason), 200)}"'


def _seconds(retry_after: str) -> float:
    """The header gives either seconds or a date. A day is the most that is believed."""
    try:
        is_count = retry_after.isdecimal()
        seconds = (
            float(retry_after)
            if is_count
            else parsedate_to_datetime(retry_after).timestamp() - time.time()
        )
    except (ValueError, OverflowError):
        return 0
    return min(seconds, 86_400)


def _redact_record(record: logging.LogRecord) -> bool:
    record.msg, record.args = redact(record.getMessage()), ()
    return True


# httpx logs every URL at INFO, and FRED takes its key in the URL.
logging.getLogger("httpx").addFilter(_redact_record)
