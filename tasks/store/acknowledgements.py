"""Who has dealt with an alarm. A later acknowledgement is shown in place of an earlier one."""

from collections.abc import Collection

from sqlalchemy import Connection, insert

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.store.records import AlarmRow
from rcawatch.tasks.store.tables import acknowledgements, utc_now
from rcawatch.tasks.store.views import read_alarms


def acknowledge(
    connection: Connection, alarm_ids: Collection[int], person: str, note: str | None
) -> list[AlarmRow]:
    """Acknowledge all of these alarms, or none. Returns them as they now stand."""
    known = read_alarms(connection, alarm_ids=alarm_ids)
    if unknown := set(alarm_ids) - {alarm["alarm_id"] for alarm in known}:
        raise UsageError(f"There is no alarm {min(unknown)}. `rcawatch alarms` lists their ids.")
    # SQLite waits for a run's writes only in a transaction that begins with a write.
    connection.rollback()
    row = {"acknowledged_at": utc_now(), "acknowledged_by": person, "note": note}
    connection.execute(
        insert(acknowledgements), [row | {"alarm_id": key} for key in set(alarm_ids)]
    )
    connection.commit()
    return read_alarms(connection, alarm_ids=alarm_ids)
