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

_variables = {DATABASE_URL, FRED_API_KEY, HEARTBEAT_URL, SMTP_PASSWORD, SOCRATA_APP_TOKEN}


def read_secret(variable: str) -> str:
    """Read a variable that holds a secret.

    Its value, or nothing. From then on `redact` knows it, even if the user chose its name.
    """
    _variables.add(variable)
    return os.environ.get(variable, "").strip()


def redact(text: str) -> str:
    """A last guard: messages are written not to hold secrets, but a server may echo one."""
    for whole in map(read_secret, sorted(_variables)):
        for secret in (whole, *_PARTS_OF_AN_ADDRESS.findall(whole)):
            if len(secret) >= _SHORTEST_SECRET:
                for spelling in (secret, quote_plus(secret), unquote(secret)):
                    text = text.replace(spelling, "***")
    return text
