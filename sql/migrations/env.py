"""Alembic's entry point. tasks/store/database.py runs it inside an open transaction.

Views hold no data and would block changes to their tables, so each upgrade drops them and
creates them again from sql/views. A changed view therefore needs a revision, even an empty one.
"""

from alembic import context

from rcawatch.tasks.store.database import VERSION_TABLE
from rcawatch.tasks.store.tables import metadata
from rcawatch.tasks.store.views import view_definitions

connection = context.config.attributes["connection"]
views = view_definitions()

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
