"""Keep PostgreSQL's planner informed of tables that a run has filled.

Without statistics it scans a whole table for each batch of series, so that a run's time grows as
the square of their number. Autovacuum gathers them too, but may be minutes behind.
"""

from sqlalchemy import Connection, text

from rcawatch.tasks.store.tables import metadata

# A table of fewer pages is quick to scan.
_FEWEST_PAGES = 100
# `relpages` is the size of a table when it was last looked at.
_DOUBLED = text("""
    SELECT name FROM unnest(CAST(:names AS text[])) AS name
    JOIN pg_class ON pg_class.oid = to_regclass(name)
    WHERE pg_relation_size(pg_class.oid) / CAST(current_setting('block_size') AS integer)
        > greatest(2.0 * relpages, :fewest)
""")


def refresh_statistics(connection: Connection) -> None:
    """Sample each table that has doubled. From PostgreSQL 12, this waits for no lock."""
    if connection.dialect.name != "postgresql":
        return
    wanted = {"names": list(metadata.tables), "fewest": _FEWEST_PAGES}
    if names := connection.scalars(_DOUBLED, wanted).all():
        can_skip = (connection.dialect.server_version_info or ()) >= (12,)
        # One at a time, since PostgreSQL 10 takes no list.
        for name in names:
            connection.exec_driver_sql(f"ANALYZE {'(SKIP_LOCKED) ' * can_skip}{name}")
