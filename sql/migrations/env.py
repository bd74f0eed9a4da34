"""Alembic's entry point. tasks/store/database.py runs it inside an open transaction.

Views hold no data, so each upgrade creates them again from sql/views. A changed view therefore
needs a revision, even an empty one. PostgreSQL's are replaced in place, which keeps their grants
and the views that users have built on them: there a view can gain columns at its end only, and a
revision that alters a column of theirs must drop them itself.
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
is_sqlite = connection.dialect.name == "sqlite"
for name in views if is_sqlite else ():
    connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
context.run_migrations()
for definition in views.values():
    verb = "CREATE" if is_sqlite else "CREATE OR REPLACE"
    connection.exec_driver_sql(definition.replace("CREATE", verb, 1))
