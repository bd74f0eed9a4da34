"""Keep the verdict on whether each series suits its config, so that it is not found anew daily."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("series", sa.Column("examined", sa.JSON(none_as_null=True)))
