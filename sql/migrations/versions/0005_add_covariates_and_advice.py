"""Record what covariates explain, of an alarm and of a series, and advice on its settings."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    for table in ("alarms", "series", "standings"):
        op.add_column(table, sa.Column("covariates", sa.Text()))
        op.add_column(table, sa.Column("explained_share", sa.Double()))
    for table in ("series", "standings"):
        op.add_column(table, sa.Column("advice", sa.Text()))
    op.execute("UPDATE series SET fingerprint = NULL")
