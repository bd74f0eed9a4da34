"""HTTP for web sources: a time limit on each request, and retries when a failure may pass."""

import logging
from collections.abc import Mapping
from urllib.parse import urlsplit

import httpx
from pydantic import Field, field_validator
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

from tasks.errors import SourceError
from tasks.secrets import redact
from tasks.sources.base import Source
from tasks.text import count_of

_LONGEST_WAIT_SECONDS = 60
# UKHSA's firewall throttles with 403, and FRED answers 423 while a series is locked.
_PASSING_STATUSES = frozenset({403, 408, 423, 429, 500, 502, 503, 504})


class _PassingError(Exception):
    def __init__(self, cause: str, retry_after: str = "") -> None:
        super().__init__(cause)
        self.wait_seconds = int(retry_after) if retry_after.isdecimal() else None


class WebSource(Source):
    base_url: str
    timeout_seconds: float = Field(default=30, gt=0)
    retries: int = Field(default=3, ge=0, le=10)

    @field_validator("base_url")
    @classmethod
    def _check_base_url(cls, url: str) -> str:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise ValueError("must start with https:// or http:// and name a host.")
        if parts.username or parts.query:
            raise ValueError("must not hold a login or a query.")
        return url.rstrip("/")

    def connect(self, accept: str) -> httpx.Client:
        headers = {"Accept": accept, "User-Agent": "rcawatch"}
        return httpx.Client(headers=headers, timeout=self.timeout_seconds, follow_redirects=True)

    def get(self, client: httpx.Client, url: str, params: Mapping[str, str]) -> httpx.Response:
        """The first reply that a retry would not improve. The caller checks its status."""
        retrying = Retrying(
            retry=retry_if_exception_type(_PassingError),
            stop=stop_after_attempt(self.retries + 1),
            wait=_wait_seconds,
            reraise=True,
        )
        try:
            return retrying(self._get_once, client, httpx.URL(url).copy_merge_params(params))
        except _PassingError as error:
            cause = str(error)
        # Raised out here so that no chained exception holds the URL, and with it a key.
        raise SourceError(
            f"{self.identity}: {cause} from {self.base_url}, in "
            f"{count_of(self.retries + 1, 'attempt')}. The next run tries again; if this "
            "lasts, check base_url and the network."
        )

    def _get_once(self, client: httpx.Client, url: httpx.URL) -> httpx.Response:
        try:
            response = client.get(url)
        except httpx.TimeoutException:
            raise _PassingError(f"no answer within {self.timeout_seconds:g} s") from None
        except httpx.RequestError as error:
            raise _PassingError(f"no complete answer ({redact(str(error))})") from None
        if response.status_code in _PASSING_STATUSES:
            retry_after = response.headers.get("Retry-After", "")
            raise _PassingError(f"HTTP {response.status_code}", retry_after)
        return response


def _wait_seconds(state: RetryCallState) -> float:
    error = state.outcome.exception() if state.outcome else None
    asked = error.wait_seconds if isinstance(error, _PassingError) else None
    return min(1 << (state.attempt_number - 1) if asked is None else asked, _LONGEST_WAIT_SECONDS)


def _redact_record(record: logging.LogRecord) -> bool:
    record.msg, record.args = redact(record.getMessage()), ()
    return True


# httpx logs every URL at INFO, and FRED takes its key in the URL.
logging.getLogger("httpx").addFilter(_redact_record)
