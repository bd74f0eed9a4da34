"""`rcawatch accept`: take a held edition after all."""

from sqlalchemy import Connection

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.monitoring.status import ACCEPTED
from rcawatch.tasks.store.editions import adopt_edition
from rcawatch.tasks.store.holds import close_hold, held_reasons, load_holds
from rcawatch.tasks.store.observations import load_observed
from rcawatch.tasks.store.series import load_standing, update_series
from rcawatch.tasks.store.views import Record


def accept_editions(connection: Connection, name: str) -> list[Record]:
    """Call with the lock held. Values are stored under the run that first saw them."""
    held = load_holds(connection, name)
    if not held:
        others = list(held_reasons(connection))
        hint = f"Name one that has, such as {others[0]!r}." if others else "No series has."
        raise UsageError(f"{name!r} has no edition held back. {hint}")
    accepted = []
    for hold in held:
        stored = load_observed(connection, hold.series_id)
        added = adopt_edition(connection, hold.series_id, hold.run_id, stored, hold.edition)
        close_hold(connection, hold.series_id, "accepted")
        # A group that has left its source is no longer looked for, unless it returns.
        is_gone = hold.edition.values.empty
        if is_gone:
            update_series(connection, hold.series_id, entry=None, status=None, reason=None)
        elif load_standing(connection, hold.series_id)[0] == "suspect":
            update_series(connection, hold.series_id, reason=ACCEPTED)
        outcome = "retired" if is_gone else "accepted"
        accepted.append({"series": hold.name, "outcome": outcome, "changed_values": added})
    return accepted
