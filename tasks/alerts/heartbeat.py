"""Call a monitoring service after each good run, so that it notices when runs stop."""

import logging

import httpx

from rcawatch.tasks.config.schema import Config
from rcawatch.tasks.secrets import HEARTBEAT_URL, read_secret

logger = logging.getLogger(__name__)

_TIMEOUT_SECONDS, _ATTEMPTS = 10, 3


def heartbeat_url(config: Config) -> str | None:
    return read_secret(HEARTBEAT_URL) or config.heartbeat_url


def call_heartbeat(config: Config) -> None:
    """A failure is only a warning, since the service raises its own. The URL is never shown."""
    if not (url := heartbeat_url(config)):
        return
    for _ in range(_ATTEMPTS):
        try:
            reply = httpx.get(url, timeout=_TIMEOUT_SECONDS, follow_redirects=True)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            cause = type(error).__name__
        else:
            if reply.is_success:
                return
            cause = f"it answered {reply.status_code}"
    logger.warning("The heartbeat was not taken (%s). Check its URL.", cause)
