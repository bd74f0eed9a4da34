"""The local Prefect server's password, and the file from which its user reads it."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rcawatch.tasks.errors import RcawatchError


def choose_password() -> str:
    """The one that the user has given Prefect, or else a new one, in Prefect's `name:secret` form.

    A new one at each start is of no use to whoever took the port while the server was down.
    """
    from prefect.settings import PREFECT_SERVER_API_AUTH_STRING

    return PREFECT_SERVER_API_AUTH_STRING.value() or f"rcawatch:{secrets.token_urlsafe(32)}"


@contextmanager
def password_file(password: str, port: int) -> Iterator[Path]:
    """Keep the password in Prefect's home, for this user's eyes only, while the server is up."""
    from prefect.settings import get_current_settings

    path = get_current_settings().home.absolute() / f"rcawatch-password-{port}"
    try:
        # This file is private from the start, whatever the mode of one that it replaces.
        descriptor, draft = tempfile.mkstemp(dir=path.parent)
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(password)
        Path(draft).replace(path)
    except OSError as error:
        raise RcawatchError(
            f"{path} cannot be written ({error.strerror}). Set PREFECT_HOME to a folder that you "
            "can write to, and try again."
        ) from None
    try:
        yield path
    finally:
        path.unlink(missing_ok=True)
