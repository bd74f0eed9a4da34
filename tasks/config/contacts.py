"""Who is told, and how: the `[email]` and `[[channels]]` of the config."""

import re
from email.utils import getaddresses, parseaddr
from functools import lru_cache
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from rcawatch.tasks.support.strict import Name, StrictModel
from rcawatch.tasks.support.text import one_line

# Stands in when there is no [email]. What is addressed to it is saved, and never sent.
FILE_RECIPIENT = "rcawatch@localhost.invalid"

_USUAL_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_ADDRESS = re.compile(r"[A-Za-z0-9.!#$%&'*+/=?^_`{|}~-]+@[A-Za-z0-9.-]+")


def _check_address(text: str) -> str:
    addresses = getaddresses([text])
    if text != one_line(text) or len(addresses) != 1 or not _ADDRESS.fullmatch(addresses[0][1]):
        raise ValueError(f"{text!r} is not one email address, like duty@example.org.")
    return text


def is_address(recipient: str) -> bool:
    """Otherwise it is a channel's name."""
    return "@" in recipient


def address_of(recipient: str) -> str:
    """A recipient's address, without any display name."""
    return parseaddr(recipient)[1] if is_address(recipient) else recipient


@lru_cache(maxsize=4096)
def recipient_key(recipient: str) -> str:
    """The same for every spelling of one recipient."""
    return address_of(recipient).casefold()


def _check_recipients(recipients: tuple[str, ...]) -> tuple[str, ...]:
    if not recipients:
        raise ValueError("needs at least one address.")
    checked = (_check_address(each) if is_address(each) else each for each in recipients)
    return tuple({recipient_key(each): each for each in checked}.values())


Address = Annotated[str, AfterValidator(_check_address)]
Recipients = Annotated[tuple[Name, ...], AfterValidator(_check_recipients)]


class EmailConfig(StrictModel):
    host: str = Field(min_length=1)
    port: int | None = Field(default=None, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    username: str | None = None
    sender: Address
    to: Annotated[tuple[Address, ...], AfterValidator(_check_recipients)]
    timeout_seconds: float = Field(default=30, gt=0)

    @model_validator(mode="after")
    def _refuse_login_in_clear(self) -> Self:
        if self.username and self.security == "none":
            raise ValueError('a login needs security = "starttls" or "tls".')
        return self

    @property
    def port_number(self) -> int:
        return self.port or _USUAL_PORTS[self.security]


class ChannelConfig(StrictModel):
    """A chat or webhook. Its Apprise URL is a secret, so the config names a variable."""

    name: Name = Field(min_length=1)
    url_env: str

    @model_validator(mode="after")
    def _check(self) -> Self:
        if is_address(self.name):
            raise ValueError("a channel's name cannot hold an @.")
        if not self.url_env.isidentifier():
            raise ValueError("url_env is the name of an environment variable that holds the URL.")
        return self


class Contacts(StrictModel):
    email: EmailConfig | None = None
    channels: tuple[ChannelConfig, ...] = ()

    @model_validator(mode="after")
    def _check_channel_names(self) -> Self:
        if len({channel.name.casefold() for channel in self.channels}) < len(self.channels):
            raise ValueError("two [[channels]] have the same name. Rename one.")
        return self

    @property
    def sender(self) -> str:
        return self.email.sender if self.email else FILE_RECIPIENT

    @property
    def recipients(self) -> tuple[str, ...]:
        """Who is told of a series that names no recipients of its own."""
        addresses = self.email.to if self.email else (FILE_RECIPIENT,)
        return *addresses, *(channel.name for channel in self.channels)
