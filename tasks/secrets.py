"""The environment variables that hold secrets, and a way to keep their values out of text."""

import os
from urllib.parse import quote_plus

DATABASE_URL = "RCAWATCH_DATABASE_URL"
FRED_API_KEY = "FRED_API_KEY"
SMTP_PASSWORD = "RCAWATCH_SMTP_PASSWORD"

# Blanking anything shorter would garble ordinary words, and so give the secret away.
_SHORTEST_SECRET = 6


def redact(text: str) -> str:
    """A last guard: messages are written not to hold secrets, but a server may echo one."""
    for variable in (DATABASE_URL, FRED_API_KEY, SMTP_PASSWORD):
        secret = os.environ.get(variable, "").strip()
        if len(secret) >= _SHORTEST_SECRET:
            text = text.replace(secret, "***").replace(quote_plus(secret), "***")
    return text
