"""For `rcawatch check`: how this machine and its database server compare with those supported."""

import platform
import sqlite3

from sqlalchemy import Connection

from rcawatch.tasks.errors import UsageError

# The oldest that the driver supports.
LOWEST_POSTGRESQL = 10
# The newest for which every pinned package has a wheel.
_NEWEST_PYTHON = (3, 14)


def describe_machine() -> str:
    """An untried platform is no failure, since everything else that `check` tries may work."""
    system, python = platform.system(), platform.python_version()
    found = (
        f"Python {python} on {system} {platform.machine()}, with SQLite {sqlite3.sqlite_version}."
    )
    if system == "Windows":
        return f"{found} rcawatch has not been tried on Windows: use WSL."
    if system != "Linux":
        return f"{found} rcawatch has not been tried on {system}."
    if tuple(map(int, python.split(".")[:2])) > _NEWEST_PYTHON:
        return f"{found} rcawatch has not been tried on Python {python}."
    return found


def require_recent_postgresql(connection: Connection) -> None:
    version = connection.dialect.server_version_info
    if version and version < (LOWEST_POSTGRESQL,):
        raise UsageError(
            f"The server is PostgreSQL {'.'.join(map(str, version))}, and rcawatch needs "
            f"{LOWEST_POSTGRESQL} or later. Upgrade it, or use SQLite."
        )
