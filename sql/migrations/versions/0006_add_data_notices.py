"""Record the notices about each series' data, and how far each sort of fault has been told."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("series", sa.Column("noticed", sa.JSON(none_as_null=True)))
    op.create_table(
        "data_notices",
        sa.Column("data_notice_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("notice", sa.Text(), nullable=False),
        sa.Column("backfill", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("data_notice_id", name="pk_data_notices"),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name="fk_data_notices_series_id"
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name="fk_data_notices_run_id"),
    )
    op.execute("UPDATE series SET fingerprint = NULL")
