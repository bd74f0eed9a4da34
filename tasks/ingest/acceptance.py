"""`rcawatch accept`: take a held edition after all."""

from typing import Literal, TypedDict

from sqlalchemy import Connection

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.ingest.intake import Intake
from rcawatch.tasks.store.holds import close_holds, find_holds, held_reasons, load_held
from rcawatch.tasks.store.observations import append_changes, load_snapshots, save_snapshots
from rcawatch.tasks.store.series import ACCEPTED, edition_columns, load_series, update_series


class Accepted(TypedDict):
    series: str
    outcome: Literal["accepted", "retired"]
    changed_values: int


def accept_editions(connection: Connection, name: str) -> list[Accepted]:
    """Store what is held, under the run that first saw it. Call with the lock held."""
    held = find_holds(connection, name)
    if not held:
        others = list(held_reasons(connection))
        hint = f"Name one that has, such as {others[0]!r}." if others else "No series has."
        raise UsageError(f"{name!r} has no edition held back. {hint}")
    return [_accept(connection, own_name, run_id) for own_name, run_id in held.items()]


def _accept(connection: Connection, name: str, run_id: int) -> Accepted:
    row = load_series(connection, [name])[name]
    key = row.series_id
    stored, held = load_snapshots(connection, [key])[key], load_held(connection, [key])[key]
    intake = Intake("level", snapshot=stored, span=row.edition_span)
    taken = intake.take(held.since, held.edition, held.reason)
    changes = taken.changes
    append_changes(connection, run_id, {key: changes})
    save_snapshots(connection, {key: taken.snapshot}, {})
    close_holds(connection, [key], "accepted")

    columns = edition_columns(row, held.edition.known.span, changes, run_id)
    # A group that has left its source is no longer looked for, unless it returns.
    is_gone = not len(held.edition.known)
    if is_gone:
        columns |= dict.fromkeys(["entry", "status", "reason"])
    elif row.standing["status"] == "suspect":
        columns |= {"reason": ACCEPTED}
    update_series(connection, {key: columns} if columns else {})
    return Accepted(
        series=name, outcome="retired" if is_gone else "accepted", changed_values=len(changes)
    )
