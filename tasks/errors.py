"""Errors that users see. Each message names the cause and, where there is one, the fix."""

from sqlalchemy.exc import DBAPIError

from rcacore import RcaError
from rcawatch.tasks.secrets import redact


class RcawatchError(Exception):
    """Something failed that is not a fault in rcawatch."""


class UsageError(RcawatchError):
    """The command, the config or the database cannot be used as given. Nothing was changed."""


class SourceError(RcawatchError):
    """A file or service gave no complete, readable edition."""


def explain(error: BaseException) -> str:
    """Any error as one line that is safe to store, log and email."""
    if isinstance(error, RcawatchError | RcaError):
        text = str(error)
    elif isinstance(error, DBAPIError):
        # The driver's own message, without the statement and its parameters.
        text = f"The database failed: {error.orig}"
    else:
        text = f"{type(error).__name__}: {error}"
    return " ".join(redact(text).split())
