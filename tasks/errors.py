"""Errors that users see. Each message names the cause and, where there is one, the fix."""

import os

from sqlalchemy.exc import DBAPIError

from rcawatch.tasks.secrets import redact

DEBUG = "RCAWATCH_DEBUG"


class RcawatchError(Exception):
    """Something failed that is not a fault in rcawatch."""


class UsageError(RcawatchError):
    """The command, the config or the database cannot be used as given. Nothing was changed."""


class AsOfError(UsageError):
    """The database cannot be run as of that date."""


class SourceError(RcawatchError):
    """A file or service gave no complete, readable edition."""


class RefusedError(RcawatchError):
    """A mail server or a channel did not take a message."""

    def __init__(self, cause: str, *, is_permanent: bool = False) -> None:
        super().__init__(cause)
        self.is_permanent = is_permanent


def is_bad_input(error: BaseException) -> bool:
    # Imported here because the statistics take longer to load than `status` takes to answer.
    from rcacore import RcaError

    return isinstance(error, UsageError | RcaError)


def safe_to_show(error: Exception) -> Exception:
    """One with the same exit code, and with no cause or traceback that could hold a secret."""
    if os.environ.get(DEBUG):
        return error
    return (UsageError if is_bad_input(error) else RcawatchError)(explain(error))


def explain(error: BaseException) -> str:
    """Any error as one line that is safe to store, log and email."""
    if isinstance(error, RcawatchError) or is_bad_input(error):
        text = str(error)
    elif isinstance(error, DBAPIError):
        # The driver's own message, without the statement and its parameters.
        text = f"The database failed: {error.orig}"
        if getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_READONLY"):
            text += ". Give this command as its owner, or mend the permissions."
    else:
        text = f"{type(error).__name__}: {error}"
    return " ".join(redact(text).split())
