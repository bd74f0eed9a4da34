"""Alembic's entry point. `tasks.store.database` runs it inside an open transaction.

Views hold no data and would block changes to their tables, so each upgrade drops them and
creates them again from sql/views. A changed view therefore needs a revision, even an empty one.
"""

from importlib.resources import files

from alembic import context

from rcawatch.tasks.store.database import VERSION_TABLE
from rcawatch.tasks.store.tables import metadata

connection = context.config.attributes["connection"]
views = {
    script.name.removesuffix(".sql"): script.read_text(encoding="utf-8")
    for script in (files("rcawatch.sql") / "views").iterdir()
    if script.name.endswith(".sql")
}

context.configure(
    connection=connection,
    target_metadata=metadata,
    version_table=VERSION_TABLE,
    render_as_batch=True,
)
for name in views:
    connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
context.run_migrations()
for definition in views.values():
    connection.exec_driver_sql(definition)
