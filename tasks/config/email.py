"""The `[email]` table of the config."""

import re
from email.utils import getaddresses, parseaddr
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from rcawatch.tasks.strict import StrictModel
from rcawatch.tasks.text import one_line

# Stands in when there is no [email]. What is addressed to it is saved, and never sent.
FILE_RECIPIENT = "rcawatch@localhost.invalid"

_USUAL_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_ADDRESS = re.compile(r"[A-Za-z0-9.!#$%&'*+/=?^_`{|}~-]+@[A-Za-z0-9.-]+")


def _check_address(text: str) -> str:
    addresses = getaddresses([text])
    if text != one_line(text) or len(addresses) != 1 or not _ADDRESS.fullmatch(addresses[0][1]):
        raise ValueError(f"{text!r} is not one email address, like duty@example.org.")
    return text


Address = Annotated[str, AfterValidator(_check_address)]


class EmailConfig(StrictModel):
    host: str = Field(min_length=1)
    port: int | None = Field(default=None, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    username: str | None = None
    sender: Address
    to: tuple[Address, ...]
    timeout_seconds: float = Field(default=30, gt=0)

    @field_validator("to")
    @classmethod
    def _drop_repeats(cls, addresses: tuple[str, ...]) -> tuple[str, ...]:
        if not addresses:
            raise ValueError("needs at least one address.")
        return tuple({parseaddr(text)[1].casefold(): text for text in addresses}.values())

    @model_validator(mode="after")
    def _refuse_login_in_clear(self) -> Self:
        if self.username and self.security == "none":
            raise ValueError('a login needs security = "starttls" or "tls".')
        return self

    @property
    def port_number(self) -> int:
        return self.port or _USUAL_PORTS[self.security]
