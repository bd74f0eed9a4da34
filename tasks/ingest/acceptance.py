"""`rcawatch accept`: take a held edition after all."""

from typing import Literal, TypedDict

from sqlalchemy import Connection

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.ingest.editions import adopt_editions
from rcawatch.tasks.store.holds import close_holds, held_reasons, load_holds
from rcawatch.tasks.store.observations import load_snapshots
from rcawatch.tasks.store.series import ACCEPTED, load_series, update_series


class Accepted(TypedDict):
    series: str
    outcome: Literal["accepted", "retired"]
    changed_values: int


def accept_editions(connection: Connection, name: str) -> list[Accepted]:
    """Store what is held, under the run that first saw it. Call with the lock held."""
    held = load_holds(connection, name)
    if not held:
        others = list(held_reasons(connection))
        hint = f"Name one that has, such as {others[0]!r}." if others else "No series has."
        raise UsageError(f"{name!r} has no edition held back. {hint}")
    accepted = []
    for hold in held:
        rows = load_series(connection, [hold.name])
        key = rows[hold.name].series_id
        stored = load_snapshots(connection, [key])
        changes = adopt_editions(connection, hold.run_id, stored, {hold.name: hold.edition}, rows)
        close_holds(connection, [key], "accepted")
        # A group that has left its source is no longer looked for, unless it returns.
        is_gone = not len(hold.edition)
        if is_gone:
            update_series(connection, {key: dict.fromkeys(["entry", "status", "reason"])})
        elif rows[hold.name].standing["status"] == "suspect":
            update_series(connection, {key: {"reason": ACCEPTED}})
        accepted.append(
            Accepted(
                series=hold.name,
                outcome="retired" if is_gone else "accepted",
                changed_values=len(changes.get(key, ())),
            )
        )
    return accepted
