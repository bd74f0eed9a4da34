"""The environment variables that hold secrets, and a way to keep their values out of text."""

import os
import re
from urllib.parse import quote_plus, unquote

DATABASE_URL = "RCAWATCH_DATABASE_URL"
FRED_API_KEY = "FRED_API_KEY"
HEARTBEAT_URL = "RCAWATCH_HEARTBEAT_URL"
SMTP_PASSWORD = "RCAWATCH_SMTP_PASSWORD"
SOCRATA_APP_TOKEN = "SOCRATA_APP_TOKEN"

# Blanking anything shorter would garble ordinary words, and so give the secret away.
_SHORTEST_SECRET = 6
# In an address, the password and the query are secrets by themselves.
_PARTS_OF_AN_ADDRESS = re.compile(r"(?<=:)[^:/@]+(?=@)|(?<=\?).+")
# A database's password ends at its first @, and what follows is taken for the host, port and name.
_UP_TO_THE_FIRST_AT = r"(?:postgres|mysql|mariadb|mssql|oracle)[\w+]*://[^:/]*:[^@]*@"
_PASSWORDS_TAIL = re.compile(_UP_TO_THE_FIRST_AT + r"(.*)@")
# One in the value of a query's key may be meant.
_RAW_AT = re.compile(_UP_TO_THE_FIRST_AT + r"(?:[^?]*|[^=]*)@")

_variables = {DATABASE_URL, FRED_API_KEY, HEARTBEAT_URL, SMTP_PASSWORD, SOCRATA_APP_TOKEN}


def read_secret(variable: str) -> str:
    """Read a variable that holds a secret.

    Its value, or nothing. From then on `redact` knows it, even if the user chose its name.
    """
    _variables.add(variable)
    return os.environ.get(variable, "").strip()


def has_raw_at(database_url: str) -> bool:
    """Whether a password seems to hold an @ that should have been written as %40."""
    return _RAW_AT.match(database_url) is not None


def redact(text: str) -> str:
    """A last guard: messages are written not to hold secrets, but a server may echo one."""
    for whole in map(read_secret, sorted(_variables)):
        for secret in (whole, *_PARTS_OF_AN_ADDRESS.findall(whole)):
            if len(secret) >= _SHORTEST_SECRET:
                for spelling in (secret, quote_plus(secret), unquote(secret)):
                    text = text.replace(spelling, "***")
        if tail := _PASSWORDS_TAIL.match(whole):
            text = _redact_pieces(text, tail[1])
    return text


def _redact_pieces(text: str, tail: str) -> str:
    """Blank the rest of a password, which errors quote in pieces, as a host or a database."""
    for piece in sorted(re.findall(r"[^@/:?&=,]+", tail), key=len, reverse=True):
        for spelling in (piece, unquote(piece), repr(piece)[1:-1]):
            text = re.sub(rf"(?<=[\"'@/:,]){re.escape(spelling)}(?=[\"'@/:,])", "***", text)
    return text
