"""Hand one message to a chat or webhook, through Apprise."""

import logging
import re
from typing import TYPE_CHECKING

from rcawatch.tasks.config.contacts import ChannelConfig
from rcawatch.tasks.errors import RefusedError
from rcawatch.tasks.secrets import read_secret

if TYPE_CHECKING:
    from apprise import Apprise

# For all the parts of a message together.
_TIMEOUT_SECONDS = 120
# Left alone, Apprise waits 4 seconds to connect and to read, and sends a message of any length.
# What then seems to fail is sent again by every run. A URL's own options come before these.
_DEFAULT_OPTIONS = {"cto": 15, "rto": 30, "overflow": "split"}


def open_channel(channel: ChannelConfig) -> "Apprise":
    """Checks its URL, and sends nothing."""
    # Imported here because it loads a hundred plugins.
    from apprise import Apprise
    from apprise.plugins import url_to_dict

    # Its messages may quote the URL, which holds a token.
    logging.getLogger("apprise").propagate = False
    url, service = read_secret(channel.url_env), Apprise()
    options = url_to_dict(url) if url else None  # type: ignore[no-untyped-call]
    if not options or not service.add(_DEFAULT_OPTIONS | options):
        fault = "is not an Apprise URL" if url else "is not set"
        raise RefusedError(f"{channel.url_env} {fault}. Set it to one like slack://TOKEN/#room")
    return service


def post(channel: ChannelConfig, title: str, text: str) -> None:
    # A zero-width space keeps a series named @everyone from calling everyone.
    title, text = (each.replace("@", "@\u200b") for each in (title, text))
    result = open_channel(channel).notify(text, title, body_format="text", timeout=_TIMEOUT_SECONDS)
    if not result:
        status = re.search(r"error=(\d{3})\b", " ".join(entry.message for entry in result.logs()))
        answer = f"answered {status[1]}" if status else "did not take it"
        raise RefusedError(f"the service {answer}. Check it, and {channel.url_env}")
